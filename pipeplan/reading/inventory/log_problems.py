"""What can be wrong with a logged failure. `tr` gives each as the `problem` of a data issue."""

from enum import StrEnum

from pipeplan.language import marked


class LogProblem(StrEnum):
    NO_DATE = marked("failure with no date")
    ONLY_A_YEAR = marked("failure with only a year")
    OUTSIDE_RECORDS = marked("failure outside the records")
    AFTER_START = marked("failure after the programme starts")
    NO_PLACE = marked("failure with no id, coordinates or address")
    NO_LINES = marked("failure with only coordinates, while the pipes have no lines")
    NEAR_NO_PIPE = marked("failure with no id and near no pipe")
    NO_STREETS = marked("failure with only an address, while the pipes have no street")
    UNKNOWN_STREET = marked("failure with only an address, on no known street")
    PIPE_SPLIT = marked("failure on a pipe since split")
    ID_CHANGED = marked("failure under an id since changed")
    UNKNOWN_PIPE = marked("failure on an unknown pipe")
    BEFORE_LAYING = marked("failure before its pipe was laid")
    AFTER_REMOVAL = marked("failure after its pipe was removed")
    REPEATED = marked("failure repeated on the same pipe and day")
