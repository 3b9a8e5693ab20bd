; The Mandelbrot set, on a machine with no signs, no comparisons and no pointers.
;
;   quintet run examples/psc/mandelbrot.psc --screen mandelbrot.png --zoom 4
;
; Numbers are two's complement, with 1.0 = 0800. A division stands for a comparison, and a COPY
; that shifts a range by one word stands for a pointer.
;
; 0000 0001  the point c          0010-0012  numbers to square, and then their squares
; 0002 0003  z                    0020-0022  scratch
; 0004-0007  counters             0100 the palette, 0200 what is left of it, 0300 one row

    MOVL  0100, 0825
    MOVL  0101, 0847
    MOVL  0102, 1069
    MOVL  0103, 18AC
    MOVL  0104, 196F
    MOVL  0105, 1A33
    MOVL  0106, 2317
    MOVL  0107, 3BF9
    MOVL  0108, 54DA
    MOVL  0109, 6DBC
    MOVL  010A, 869D
    MOVL  010B, A6FD
    MOVL  010C, BF3C
    MOVL  010D, DF9C
    MOVL  010E, FFDC
    MOVL  010F, FF77
    MOVL  0110, FEF2
    MOVL  0111, FE8E
    MOVL  0112, FE09
    MOVL  0113, FDA5
    MOVL  0114, FD04
    MOVL  0115, F464
    MOVL  0116, EBE4
    MOVL  0117, E344
    MOVL  0118, DAC4
    MOVL  0119, D223
    MOVL  011A, C1E4
    MOVL  011B, B1A5
    MOVL  011C, A966
    MOVL  011D, 9927
    MOVL  011E, 88E7
    MOVL  011F, 78A8

    MOVL  0001, F680                    ; the top edge, -1.19
    MOVL  0004, 0080
row:
    MOVL  0000, EE80                    ; the left edge, -2.19
    MOVL  0005, 00A0
pixel:
    COPY  0200, 0100, 0001, 0001, 0020
    COPY  0002, 0000, 0001, 0001, 0002  ; z = c
    MOVL  0006, 0050

iterate:
    COPY  0010, 0002, 0001, 0001, 0002  ; square x, y and x + y
    MOVR  0012, 0002
    ADDR  0012, 0003
    MOVL  0007, 0003
square:
    MOVR  0020, 0010
    DIVL  0020, 8000
    JCN   0, 0020, positive
    MULL  0010, FFFF
positive:
    MOVR  0020, 0010
    DIVL  0020, 2000
    JCN   1, 0020, escaped              ; 4.0 or more
    MOVR  0020, 0010                    ; (64h + l)^2 / 2048 is about 2hh + hl / 16
    DIVL  0020, 0040
    MOVR  0021, 0010
    MODL  0021, 0040
    MULR  0021, 0020
    DIVL  0021, 0010
    MULR  0020, 0020
    ADDR  0021, 0020
    ADDR  0021, 0020
    COPY  0010, 0011, 0001, 0001, 0002  ; the next number moves up, and this square joins the end
    MOVR  0012, 0021
    DEC   0007
    JCN   1, 0007, square

    MOVR  0022, 0010
    ADDR  0022, 0011
    MOVR  0020, 0022
    DIVL  0020, 2000
    JCN   1, 0020, escaped              ; xx + yy is 4.0 or more
    MOVR  0002, 0010                    ; x = xx - yy + cx
    SUBR  0002, 0011
    ADDR  0002, 0000
    MOVR  0003, 0012                    ; y = (x + y)^2 - xx - yy + cy
    SUBR  0003, 0022
    ADDR  0003, 0001
    COPY  0200, 0201, 0001, 0001, 001F  ; on to the next colour
    DEC   0006
    JCN   1, 0006, iterate
    MOVL  0200, 0000                    ; it never escaped: black

escaped:
    COPY  0300, 0301, 0001, 0001, 009F  ; push the pixel into the row
    MOVR  039F, 0200
    ADDL  0000, 0026
    DEC   0005
    JCN   1, 0005, pixel

    COPY  B000, B0A0, 0001, 0001, 4F60  ; scroll the screen up, and add the row
    COPY  FF60, 0300, 0001, 0001, 00A0
    ADDL  0001, 0026
    DEC   0004
    JCN   1, 0004, row
