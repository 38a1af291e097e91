"""One small day in every format, written without the package's writers."""

import io
from datetime import time

from openpyxl import Workbook

from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Location, Request

SITE = {"depot": "Pharmacy", "capacity": 20}
WARDS = ["Pharmacy", "Röntgen", "Intensive care"]
TIMES = [[0, 6.5, 7.25], [6, 0, 4.5], [8, 5.5, 0]]
DAY = Instance(
    **SITE,
    locations=[Location(name) for name in WARDS],
    travel_times=TIMES,
    clock_times=True,
    requests=[
        Request("007", "Röntgen", demand=7.5, earliest=485, latest=540, service=5),
        Request("NA", "Intensive care", demand=10, earliest=510, latest=870, service=4.25),
        Request("R3", "Röntgen", demand=1, earliest=720, latest=780, service=3, release=715, priority="low"),
    ],
)

REQUESTS = """\
id,location,demand,earliest,latest,service,release,priority
007,Röntgen,7.5,08:05,09:00,5,,high
NA,Intensive care,10,08:30,14:30,4.25,,high
R3,Röntgen,1,12:00,13:00,3,11:55,low
"""
TRAVEL = """\
,Pharmacy,Röntgen,Intensive care
Pharmacy,0,6.5,7.25
Röntgen,6,0,4.5
Intensive care,8,5.5,0
"""
LEGS = """\
From,To,Minutes
Pharmacy,Röntgen,6.5
Pharmacy,Intensive care,7.25
Röntgen,Pharmacy,6
Röntgen,Intensive care,4.5
Intensive care,Pharmacy,8
Intensive care,Röntgen,5.5
"""
JSON = """\
{"format": "wardroute-instance", "version": 1, "capacity": 20, "depot": "Pharmacy", "clock_times": true,
 "parameters": {"robot_cost": 3000},
 "locations": [{"id": "Pharmacy"}, {"id": "Röntgen"}, {"id": "Intensive care"}],
 "requests": [
  {"id": "007", "location": "Röntgen", "demand": 7.5, "earliest": 485, "latest": 540, "service": 5},
  {"id": "NA", "location": "Intensive care", "demand": 10, "earliest": 510, "latest": 870, "service": 4.25},
  {"id": "R3", "location": "Röntgen", "demand": 1, "earliest": 720, "latest": 780, "service": 3,
   "release": 715, "priority": "low"}],
 "travel_times": [[0, 6.5, 7.25], [6, 0, 4.5], [8, 5.5, 0]]}
"""
SOLOMON = """\
Étude

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0          0          0          0       1000          0
    1       3          4         10         20         80         15
    2    45.5         -7         30        100        160         15
"""
SOLOMON_CSV = """\
CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME
0,0,0,0,0,1000,0
1,3,4,10,20,80,15
2,45.5,-7,30,100,160,15
"""
VRPLIB = """\
NAME : Étude
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 25
CAPACITY : 200
SERVICE_TIME : 15
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 45.5 -7
DEMAND_SECTION
1 0
2 10
3 30
TIME_WINDOW_SECTION
1 0 1000
2 20 80
3 100 160
DEPOT_SECTION
1
-1
EOF
"""
SOL = "Route #1: 1 0 2\nCost 102.0\nHolds #1: 2=44.5\n"
TOML = 'name = "Étude"\nseeds = [1, 2]\n\n[parameters]\nrobot_cost = 10.5\n'


def european(text):
    """As Excel saves CSV in much of Europe."""
    return text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252")


def workbook():
    book = Workbook()
    book.active.title = "requests"
    for row in (
        REQUESTS.splitlines()[0].split(","),
        ["007", "Röntgen", 7.5, time(8, 5), time(9), 5, None, "high"],
        ["NA", "Intensive care", 10, time(8, 30), time(14, 30), 4.25, None, "high"],
        ["R3", "Röntgen", 1, time(12), time(13), 3, time(11, 55), "low"],
    ):
        book.active.append(row)
    travel = book.create_sheet("travel")
    for row in ([None, *WARDS], *([name, *times] for name, times in zip(WARDS, TIMES, strict=True))):
        travel.append(row)
    return book


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def put(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def is_the_day(instance):
    return instance.fingerprint() == DAY.fingerprint() and instance.clock_times


PARCELS = """\
id,location,demand,earliest,latest,service,from,pickup_earliest,pickup_latest,pickup_service,lateness_cost
saline,Röntgen,7.5,08:05,09:00,5,,,,,
blood,Pharmacy,1,08:00,09:30,1,Intensive care,08:20,08:50,2.5,400
insulin,Röntgen,2,10:00,11:00,3,Pharmacy,09:45,,,
"""
ROBOTS = """\
id,depot,capacity,parcel_capacity,cost,start,end
Ada,,,3,,,16:00
007,Röntgen,4.5,,500,08:10,
"""
LI_LIM = """\
3\t50\t1
0\t0\t0\t0\t0\t200\t0\t0\t0
1\t6\t8\t-5\t20\t90\t2\t2\t0
2\t3\t4\t5\t0\t50\t1\t0\t1
3\t0\t-7.5\t9\t30\t120\t1\t0\t4
4\t0\t-3\t-9\t0\t150\t2\t3\t0
"""
LI_LIM_SOL = "Instance name : mine\nAuthors : none\nSolution\nRoute  1 : 2 1\nRoute  2 : 3 4\n"
SARTORI = """\
NAME: village
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 120
CAPACITY: 12
NODES
0 47.37 8.54 0 0 120 0 0 0
1 47.38 8.55 4 5 60 3 0 2
2 47.39 8.53 -4 10 100 2 1 0
EDGES
0 7 9
6 0 2
8 3 0
EOF
"""
CORDEAU = """\
6 2 2 2
0 30
0 20
1 3 4 2 10 1 2 1 2 0 90
2 20 5 1 25 1 2 1 2 10 80
3 0 0 0 0 0 0 0 100
4 20 0 0 0 0 0 5 120
"""
CORDEAU_SOL = "51.23\n1 1 12.00 10 0 1 0\n1 2 42.23 25 0(0.00) 2(20.62) 0(42.23)\n"
