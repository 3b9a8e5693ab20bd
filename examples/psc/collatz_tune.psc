; Plays the Collatz sequence from 27 as a tune. Interrupt 01 carries a MIDI note and a velocity.
;
;   quintet run examples/psc/collatz_tune.psc
;
; 0000 the number, 0001 scratch, 0002 the note, 0003 its velocity, 0010 a pentatonic scale

    MOVL  0000, 001B
    INTM  01, 0002, 0003
    MOVL  0010, 003C
    MOVL  0011, 003E
    MOVL  0012, 0040
    MOVL  0013, 0043
    MOVL  0014, 0045

next:
    COPY  0020, 0010, 0001, 0001, 0005  ; note = scale[number mod 5], by shifting a copy of it
    MOVR  0001, 0000
    MODL  0001, 0005
seek:
    JCN   0, 0001, found
    COPY  0020, 0021, 0001, 0001, 0004
    DEC   0001
    JCN   F, 0000, seek
found:
    MOVR  0002, 0020

    MOVR  0001, 0000
    MODL  0001, 0002
    JCN   1, 0001, odd
    MOVL  0003, 0040
    DIVL  0000, 0002
    JCN   F, 0000, play
odd:
    MOVL  0003, 007F                    ; a step up is accented
    MULL  0000, 0003
    INC   0000
play:
    INT   01
    MOVR  0001, 0000
    DEC   0001
    JCN   1, 0001, next
