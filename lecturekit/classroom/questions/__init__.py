"""The parameters and the visible checks of hw1 to hw6. Later assignments hold their own.

Students can read all of this. So a check tests a property of the answer, or reaches it by another
route than the one asked for. Solutions and hidden tests live only in the masters.
"""

from . import estimation, infinite_server, nhpp, point_processes, power, staffing

ASSIGNMENTS = {
    "hw1": point_processes.ASSIGNMENT,
    "hw2": nhpp.ASSIGNMENT,
    "hw3": estimation.ASSIGNMENT,
    "hw4": power.ASSIGNMENT,
    "hw5": infinite_server.ASSIGNMENT,
    "hw6": staffing.ASSIGNMENT,
}
