\ Three customers, each on exactly one route, and a fleet of two.
Minimize
 cost: 5 ab + 6 bc + 7 ac + 3 a + 4 b + 3 c - 1 bonus + 10
Subject To
 first: ab + ac + a = 1
 second: - ab - bc - b = -1
 third: bc + ac + c = 1
 fleet: ab + bc + ac + a + b + c + bonus <= 2
Bounds
 0.125 <= c <= 1
End
