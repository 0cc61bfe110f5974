* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  gain
 L  c_u_cap_
 G  r_l_span_
 L  r_u_span_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(0) gain 3
     x(0) c_u_cap_ 1
     x(0) r_l_span_ 1
     x(0) r_u_span_ 1
     x(1) gain 2
     x(1) c_u_cap_ 2
     end gain 1
     end c_u_cap_ 1
     gen gain 1
     gen r_l_span_ 1.5
     gen r_u_span_ 1.5
     k c_u_cap_ 1
     ONE_VAR_CONSTANT gain 10
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_cap_ 7.5
     RHS r_l_span_ 1
     RHS r_u_span_ 6
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x(0) 0
 LI BOUND x(1) 0
 UI BOUND x(1) 4
 BV BOUND end
 LO BOUND gen 0.5
 UP BOUND gen 2
 LI BOUND k 0
 UI BOUND k 10E20
ENDATA
