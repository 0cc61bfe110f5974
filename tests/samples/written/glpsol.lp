\* Problem: plan *\

Maximize
 gain: + 3 x(0) + 2 y(1) + bin + gen
\* constant term = 10 *\

Subject To
 cap: + x(0) + 2 y(1) + k + bin <= 7.5
 span: + x(0) + 1.5 gen - ~r_3 = 1

Bounds
 0 <= ~r_3 <= 5
 0 <= y(1) <= 4
 0 <= bin <= 1
 0.5 <= gen <= 2

Generals
 y(1)
 k
 bin

End
