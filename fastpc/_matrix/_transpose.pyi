from fastpc._matrix._storage import Storage
from fastpc._native._team import Team

def transposed(source: Storage, team: Team) -> Storage: ...
