\ Cover six flights with the cheapest crew pairings. The morning flight needs two crews.
Minimize
 cost: 5 north + 4 south + 6 coast + 3 shuttle + 7 overnight + 4 relief
Subject To
 morning:   north + south + shuttle >= 2
 noon:      north + coast >= 1
 afternoon: south + coast + relief >= 1
 evening:   coast + overnight + shuttle >= 1
 late:      south + overnight >= 1
 redeye:    north + overnight + relief >= 1
End
