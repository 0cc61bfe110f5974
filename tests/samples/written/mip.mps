NAME          BLANK     FREE
ROWS
 N  OBJROW
 L  constr(0)
 G  constr(1)
 L  constr(2)
COLUMNS
    x(0) OBJROW 3.           constr(0) 1.          
    x(0) constr(1) 1.           constr(2) 1.          
    x(1) OBJROW 2.           constr(0) 2.          
    b OBJROW 1.           constr(0) 1.          
    g OBJROW 1.           constr(1) 1.5         
    g constr(2) 1.5         
    k constr(0) 1.          
RHS
    RHS constr(0) 7.5          constr(1) 1.          
    RHS constr(2) 6.          
BOUNDS
 UI BOUND x(1) 4.          
 BV BOUND b 1.          
 LO BOUND g 0.5         
 UP BOUND g 2.          
 UI BOUND k        1e+30
ENDATA
