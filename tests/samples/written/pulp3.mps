*SENSE:Maximize
NAME          plan
ROWS
 N  OBJ
 L  _C1
 G  _C2
 L  _C3
COLUMNS
    MARK      'MARKER'                 'INTORG'
    end       _C1        1.000000000000e+00
    end       OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    gen       _C2        1.500000000000e+00
    gen       _C3        1.500000000000e+00
    gen       OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    k         _C1        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    x_0_      _C1        1.000000000000e+00
    x_0_      _C2        1.000000000000e+00
    x_0_      _C3        1.000000000000e+00
    x_0_      OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    x_1_      _C1        2.000000000000e+00
    x_1_      OBJ        2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       _C1        7.500000000000e+00
    RHS       _C2        1.000000000000e+00
    RHS       _C3        6.000000000000e+00
BOUNDS
 BV BND       end     
 LO BND       gen        5.000000000000e-01
 UP BND       gen        2.000000000000e+00
 LO BND       k          0.000000000000e+00
 UP BND       x_1_       4.000000000000e+00
ENDATA
