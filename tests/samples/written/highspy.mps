NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  r0      
 L  r1      
COLUMNS
    c0        Obj       3
    c0        r0        1
    c0        r1        1
    MARK0000  'MARKER'                 'INTORG'
    c1        Obj       2
    c1        r0        2
    c2        Obj       1
    c2        r0        1
    MARK0001  'MARKER'                 'INTEND'
    c3        Obj       1
    c3        r1        1.5
    MARK0002  'MARKER'                 'INTORG'
    c4        r0        1
    MARK0003  'MARKER'                 'INTEND'
RHS
    RHS_V     Obj       -10
    RHS_V     r0        7.5
    RHS_V     r1        6
RANGES
    RANGE     r1        5
BOUNDS
 UI BOUND     c1        4
 BV BOUND     c2      
 LO BOUND     c3        0.5
 UP BOUND     c3        2
 LI BOUND     c4        0
ENDATA
