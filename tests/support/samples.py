"""One small file of each format, written for these tests, with its optimum."""

KNAPSACK = "4 2 23\n10 13 7 8\n3 4 2 3\n5 2 4 4\n7 8\n"
TSPLIB = """NAME: box
TYPE: TSP
DIMENSION: 4
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 30.0 40.2
3 30 0
4 0 40
EOF
"""
LP = """Maximize
 obj: 3 a + 2.5 b + c
Subject To
 one: a + b <= 1
 two: b + c >= 1
Bounds
 0 <= c <= 2
Binaries
 a b
Generals
 c
End
"""
MPS = """NAME small
ROWS
 N cost
 G cover
 L room
COLUMNS
 M1 'MARKER' 'INTORG'
 x cost 2 cover 1
 x room 1
 y cost 3.5 cover 1
 z cost -1 room 1
 M2 'MARKER' 'INTEND'
RHS
 RHS cover 1 room 1
BOUNDS
 UP BND x 1
 UP BND y 1
 UP BND z 1
ENDATA
"""
VRPLIB = """NAME : vans
TYPE : CVRP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 30 40
3 30 0
4 0 40.2
5 -30 0
DEPOT_SECTION
1
-1
DEMAND_SECTION
1 0
2 4
3 6
4 5
5 3
EOF
"""

SAMPLES = {
    "items.dat": (KNAPSACK, "mdkp", 23),
    "many.txt": ("1\n" + KNAPSACK, "mdkp", 23),
    "blocks.txt": ("Some prose.\n\nproblem ONE.DAT\n+++++\n2 4\n10 13 7 8\n7 8\n3 4 2 3\n5 2 4 4\n23\n", "mdkp", 23),
    "items.csv": (
        "item,profit,mass,volume\ntent,10,3,5\nstove,13,4,2\nrope,7.5,2,4\nlamp,8,3,4\ncapacity,,7,8\n",
        "mdkp",
        23,
    ),
    "path.clq": ("c a path\np edge 5 4\ne 1 2\ne 2 3\ne 3 4\ne 4 5\n", "mis", 3),
    "path.gr": ("p td 5 4\n1 2\n2 3\n3 4\n4 5\n", "mis", 3),
    "path.graph": ("5 4 10\n1 2\n4 1 3\n1 2 4\n4 3 5\n1 4\n", "mis", 8),
    "path.edgelist": ("# a path\n0 1\n1 2\n2 3\n3 9\n", "mis", 3),
    "edges.csv": ("source,kind,target\nash,a,elm\nelm,b,fir\nfir,a,oak\noak,b,yew\n", "mis", 3),
    "box.tsp": (TSPLIB, "tsp", 140),
    "box.csv": ("city,x,y\nNorth,0,0\nEast,30,40\nSouth,30,0\nWest,0,40\n", "tsp", 140),
    "matrix.csv": (",A,B,C,D\nA,0,50,30,40\nB,50,0,40,30\nC,30,40,0,50\nD,40,30,50,0\n", "tsp", 140),
    "model.lp": (LP, "binary", 5),
    "model.mps": (MPS, "binary", 2),
    "clauses.cnf": ("c all but one can hold\np cnf 3 5\n1 2 3 0\n-1 0\n-2 0\n-3 0\n-1 2 0\n", "binary", 1),
    "clauses.wcnf": ("p wcnf 3 4 100\n100 1 2 3 0\n4 -1 0\n3 -2 0\n5 -3 0\n", "binary", 3),
    "choice.opb": ("* #variable= 3 #constraint= 1\nmin: +4 x1 +3 x2 -2 x1 ~x3 ;\n+1 x1 +1 x2 >= 1 ;\n", "binary", 2),
    "vans.vrp": (VRPLIB, "cvrp", 240),
    "plant.dat": ("3\n\n0 5 2\n5 0 3\n2 3 0\n\n0 8 15\n8 0 13\n15 13 0\n", "qap", 218),
    "soft.wbo": (
        "* #variable= 3 #constraint= 3\nsoft: 9 ;\n[3] +1 x1 >= 1 ;\n[5] +1 x2 +1 x3 >= 2 ;\n-1 x1 -1 x2 >= -1 ;\n",
        "binary",
        3,
    ),
    "box.txt": ("0 50 30 40\n50 0 40 30\n30 40 0 50\n40 30 50 0\n", "tsp", 140),
}

MORE_SAMPLES = (
    "Minimize\n obj: t + [ 2 a * b + 4 c ^ 2 ] / 2\nSubject To\n r: a = 1 -> b + c <= 1\n s: t - c + [ a * c ] >= 1\n"
    " u: y + z - a = 2.5\n v: y - 3 b <= 1\nBounds\n t free\n c <= 3\n"
    "Binary\n a b\nGeneral\n c\nSOS\n k: S1:: a:1 c:2\nEnd\n",
    MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS").replace(
        "ENDATA",
        "RANGES\n R room 2\nSOS\n S1 k\n x 1\n y 2\nQUADOBJ\n x y 2\nQCMATRIX room\n x z 1\n"
        "INDICATORS\n IF cover z 1\nENDATA",
    ),
    "c mine\np qubo 0 4 2 1\n0 0 -2\n3 3 -1\n0 3 4\n",
    "# ObjectiveOffset 5\n2 3\n1 1 1\n1 2 -2\n2 2 1\n",
    "3 3\n1 2 1\n2 3 4\n1 3 2\n",
    "i,j,w\n0,0,1\n0,1,-3\n1,1,1\n1,2,2\n",
    ",a,b\na,1,-2\nb,-2,1\n",
    "2 3\n4 5 7 11\n1 6 2 3\n",
    "h 1 -2 0\n3 2 3 -1 0\n2 -3 0\n",
    "NAME: a\nTYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n99 1 5\n4 99 2\n3 7 99\nEOF\n",
    "Maximize\n obj: 2 y - a + [ 2 a * y ] / 2\nSubject To\n r: y + a <= 5\nBounds\n 2 <= y <= 9\n"
    "Binary\n a\nSemi-Continuous\n y\nEnd\n",
    'item,profit,mass\n,EUR,kg\na,"1,250",200\nb,"2,300",400\ncapacity,,500\n',
    "Minimize\n obj: b - x + [ 4 x ^ 2 + 2 x * y + 3 y ^ 2 ] / 2\nSubject To\n r: x + y = 1\n s: x - 2 b <= 0\n"
    "Binary\n b\nEnd\n",
    "Minimize\n y + __pwl(z) + w\nSubject To\n x + z + u >= 2\nBounds\n x <= 9\n z <= 5\n u <= 3\n y free\n"
    "SOS\n k: S2 :: x:3 u:2 z:1\nPWLObj\n z: (0, 0) (1, 4) (3, 5)\n"
    "General Constraints\n f: y = PWL ( x ) : (1, 1) (2, 3) (2, 5) (4, 4)\nPwl\n g: w = u 0.5 (0, 0) (1, 2) 1\nEnd\n",
    MPS.replace("3.5", "3.5D0").replace(
        "ENDATA", "SOS\n S2 k\n x 1\n y 2\n z 3\nPWLOBJ\n x 0 0\n x 1 4\nGENCONS\n PWL f\n y z\n 0 1\n 1 0\nENDATA"
    ),
    "* Obj. scale : -0.5\n* Obj. offset : 4\nmin: +4 x1 x2 ~x3 -3 x2 ;\n+1 x1 x2 x3 +1 x2 >= 1 ;\n",
    "soft: 6 ;\n[3] +2 x1 +1 x2 +1 x3 = 2 ;\n[5] +1 x1 +1 ~x2 +1 x3 >= 1 ;\n",
    "Minimize\n a + c\nSubject To\n a + b = 1\n c + d = 1\n a + d = 1\n u - v + 9 a <= 4\n v - u + 9 c <= 3\n"
    "Bounds\n 6 <= u <= 9\n 5 <= v <= 9\nBinary\n a b c d\nEnd\n",
)
"""The rest of the grammar, for fuzzing."""
