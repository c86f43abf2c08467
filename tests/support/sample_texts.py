"""Small files that use all of their format. In these texts, a slash stands for a line end."""

EVERY_BLOCK = (
    "VER/4/POWCONES/2 5/2/1/3/3/.5/.25/2/POW*CONES/1 2/2/7/9/OBJSENSE/MAX/"
    "PSDVAR/2/1/2/VAR/9 3/L+ 1/@1:POW 5/@0:POW* 3/PSDCON/1/2/CON/4 2/L- 1/GMEANABS 3/"
    "OBJFCOORD/2/1 1 0 3/1 1 1 4/OBJACOORD/1/8 -1/OBJBCOORD/2.5/FCOORD/2/3 1 0 1 5/0 0 0 0 6/"
    "ACOORD/2/3 0 7/0 8 8/BCOORD/1/2 9/HCOORD/1/0 2 0 1 10/DCOORD/2/0 1 0 11/0 1 1 12/"
)

MIXED_BLOCKS = (
    '"a remark/* another/2 = mDIM/4 = nBLOCK/(2, -2, 1, -1) = bLOCKsTRUCT/{+1.5, -2e0}/'
    "0 1 1 2 3/0 2 2 2 4/1 1 2 2 5/1 4 1 1 6/2 1 2 1 7/2 3 1 1 8/2 2 1 1 9/"
)
FREE_MPS = (
    "NAME all/OBJSENSE/ MIN/OBJNAME/ cost/ROWS/ N cost/ L l/ G g/ E e/ L q/ L k/ N spare/"
    "COLUMNS/ x cost 1 l 2/ x g 3/ M 'MARKER' 'INTORG'/ y e -1.5D0 q 1/ M 'MARKER' 'INTEND'/"
    " z cost 4/ t spare 1/ u l 1/ v g 1/ w e 1/ s cost 1/RHS/ R cost 5 l 6/ R q 7/RANGES/ S e -2/"
    "BOUNDS/ UP B x 4/ LO B x -1/ FR B y/ MI B z/ PL B t/ FX B u 2/ BV B v/"
    "QUADOBJ/ x x 2/ x y 1/ y y 2/QSECTION q/ z z 2/QCMATRIX k/ x x 1/ s s -1/"
    "CSECTION a 0.25 PPOW/ t/ u/ v/CSECTION b 0 QUAD/ w/ENDATA/"
)
FIXED_MPS = (
    "NAME          FIXED/ROWS/ N  the cost/ G  row 1/COLUMNS/"
    "    x 1       the cost           1.0   row 1              2.0/"
    "    x 2       row 1              3.0/"
    "RHS/              row 1              4.0/"
    "RANGES/    set 1     row 1              5.0/"
    "BOUNDS/ UP           x 1                6.0/ FR           x 2/ENDATA/"
)

# LP has slashes of its own, so this text has true line ends.
EVERY_LP_SECTION = r"""\ all of it
Maximize
 gain: 2 x - y[0,a] + 1.5e0z - [ 2 x ^ 2 + x * z + z ^ 2 ] / 2 + 4
Subject To
 low: x + 2 y[0,a] + 1 >= -3
 -1 <= x - z <= 5
 cone: [ x ^ 2 + x * z + z ^ 2 - 2 p * q ] <= 0
 when: b = 1 -> x + s <= 2
Lazy Constraints
 ball: z + [ n ^ 2 ] =< 9
Bounds
 -inf <= x <= 4
 y[0,a] free
 2 <= s <= 3
 q = 1
General
 n
Binary
 b
Semi-Continuous
 s
SOS
 set: S1:: x:1 z:2
End
"""
