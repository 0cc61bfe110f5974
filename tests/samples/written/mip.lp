\Problem name: 

Minimize
OBJROW: -3 x(0) -2 x(1) - b - g
Subject To
constr(0):  x(0) + 2 x(1) + b + k <= 7.50000
constr(1):  x(0) + 1.50000 g >= 1
constr(2):  x(0) + 1.50000 g <= 6
Bounds
 0 <= x(1) <= 4
 0 <= b <= 1
 0.50000 <= g <= 2
Integers
x(1) b k 
End
