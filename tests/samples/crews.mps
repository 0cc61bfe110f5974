* Three shifts to staff from four crews, one of them in Zürich
NAME          crews
ROWS
 N  cost
 G  früh
 G  noon
 G  night
COLUMNS
    ann       cost      3              früh      1
    ann       noon      2.5
    bob       cost      2              noon      1
    bob       night     1
    rené      cost      4              früh      1.25
    rené      night     3
    dee       cost      1.5            night     0.5
RHS
    need      früh      2              noon      3
    need      night     1
BOUNDS
 UP most      bob       1
ENDATA
