\ Three shifts to staff from four crews, one of them in Zürich
Minimize
 cost: 3 ann + 2 bob + 4 rené + 1.5 dee
Subject To
 früh: ann + 1.25 rené >= 2
 noon: 2.5 ann + bob >= 3
 night: bob + 3 rené
   + 0.5 dee >= 1
Bounds
 bob <= 1
End
