\* Source Pyomo model name=unknown *\

max 
gain:
+10 ONE_VAR_CONSTANT
+3 x(0)
+2 x(1)
+1 end
+1 gen

s.t.

c_u_cap_:
+1 x(0)
+2 x(1)
+1 end
+1 k
<= 7.5

r_l_span_:
+1 x(0)
+1.5 gen
>= 1

r_u_span_:
+1 x(0)
+1.5 gen
<= 6

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(0) <= +inf
   0 <= x(1) <= 4
   0 <= end <= 1
   0.5 <= gen <= 2
   0 <= k <= +inf
general
  x(1)
  k
binary
  end
end
