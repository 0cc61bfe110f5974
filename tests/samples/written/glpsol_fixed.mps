* Problem:    plan
* Class:      MIP
* Rows:       3
* Columns:    5 (3 integer, 1 binary)
* Non-zeros:  10
* Format:     Fixed MPS
*
NAME          plan
ROWS
 N  gain
 L  cap
 E  span
COLUMNS
    x[0]      gain                 3   cap                  1
    x[0]      span                 1
    M0000001  'MARKER'                 'INTORG'
    y[1]      gain                 2   cap                  2
    k         cap                  1
    bin       gain                 1   cap                  1
    M0000002  'MARKER'                 'INTEND'
    gen       gain                 1   span               1.5
RHS
    RHS1      cap                7.5   span                 1
RANGES
    RNG1      span                 5
BOUNDS
 UP BND1      y[1]                 4
 PL BND1      k       
 UP BND1      bin                  1
 LO BND1      gen                0.5
 UP BND1      gen                  2
ENDATA
