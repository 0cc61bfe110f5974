Maximize
 profit: 3 chairs + 5 tables + 4 shelves + 10
Subject To
 wood: 2 chairs + 4 tables + 3 shelves <= 40
 labour: 3 chairs + 2 tables + 2 shelves <= 30
Bounds
 1 <= tables
 shelves <= 4
End
