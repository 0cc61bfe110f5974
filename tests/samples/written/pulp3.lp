\* plan *\
Maximize
OBJ: end + gen + 3 x_0_ + 2 x_1_
Subject To
_C1: end + k + x_0_ + 2 x_1_ <= 7.5
_C2: 1.5 gen + x_0_ >= 1
_C3: 1.5 gen + x_0_ <= 6
Bounds
 0.5 <= gen <= 2
 0 <= k
 0 <= x_1_ <= 4
Generals
k
x_1_
Binaries
end
End
