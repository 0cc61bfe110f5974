\* plan *\
Maximize
OBJ: end + gen + 3 x[0] + 2 x[1]
Subject To
_C1: end + k + x[0] + 2 x[1] <= 7.5
_C2: 1.5 gen + x[0] >= 1
_C3: 1.5 gen + x[0] <= 6
Bounds
 0 <= x[1] <= 4
 0.5 <= gen <= 2
 0 <= k
Generals
x[1]
k
Binaries
end
End
