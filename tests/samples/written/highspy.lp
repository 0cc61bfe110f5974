\ File written by HiGHS .lp file handler
max
 obj: +3 c0 +2 c1 +1 c2 +1 c3  +10
st
 r0: +1 c0 +2 c1 +1 c2 +1 c4 <= +7.5
 r1lo: +1 c0 +1.5 c3 >= +1
 r1up: +1 c0 +1.5 c3 <= +6
bounds
 c1 <= 4
 c2 <= 1
 0.5 <= c3 <= 2
bin
 c2
gen
 c1
 c4
semi
end
