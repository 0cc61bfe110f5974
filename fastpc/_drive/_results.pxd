from fastpc._drive._run cimport Run
from fastpc._problem._model cimport Model
from fastpc._verdict._answer cimport Answer


cpdef result_of(Run run, Model model, status, str reason, Answer answer)
