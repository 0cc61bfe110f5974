*SENSE:Maximize
NAME          plan
ROWS
 N  OBJ
 L  _C1
 G  _C2
 L  _C3
COLUMNS
    x[0]      _C1        1.000000000000e0
    x[0]      _C2        1.000000000000e0
    x[0]      _C3        1.000000000000e0
    x[0]      OBJ       -3.000000000000e0
    MARK      'MARKER'                 'INTORG'
    x[1]      _C1        2.000000000000e0
    x[1]      OBJ       -2.000000000000e0
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    end       _C1        1.000000000000e0
    end       OBJ       -1.000000000000e0
    MARK      'MARKER'                 'INTEND'
    gen       _C2        1.500000000000e0
    gen       _C3        1.500000000000e0
    gen       OBJ       -1.000000000000e0
    MARK      'MARKER'                 'INTORG'
    k         _C1        1.000000000000e0
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       _C1        7.500000000000e0
    RHS       _C2        1.000000000000e0
    RHS       _C3        6.000000000000e0
BOUNDS
 UP BND       x[1]       4.000000000000e0
 BV BND       end     
 LO BND       gen        5.000000000000e-1
 UP BND       gen        2.000000000000e0
 LO BND       k          0.000000000000e0
ENDATA
