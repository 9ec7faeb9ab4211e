//go:build !purego

#include "textflag.h"

// Each function mirrors its Go version, operation for operation.

#define ACCUMULATE(offset, sum) \
	VMULPS offset(DX), Y4, Y5; \
	VADDPS Y5, sum, sum

TEXT ·combineAVX2(SB), NOSPLIT, $0-56
	MOVQ   out+0(FP), DI
	MOVQ   weights_base+8(FP), SI
	MOVQ   weights_len+16(FP), CX
	MOVQ   rows_base+32(FP), DX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	TESTQ  CX, CX
	JZ     done

row:
	VBROADCASTSS (SI), Y4
	ACCUMULATE(0, Y0)
	ACCUMULATE(32, Y1)
	ACCUMULATE(64, Y2)
	ACCUMULATE(96, Y3)
	ADDQ $4, SI
	ADDQ $128, DX
	DECQ CX
	JNZ  row

done:
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, 64(DI)
	VMOVUPS Y3, 96(DI)
	VZEROUPPER
	RET

#define SQUARE(offset, x, out) \
	VSUBPS offset(DX)(AX*1), x, out; \
	VMULPS out, out, out

// SQUARES leaves the eight partial sums for one of the next ids in out.
#define SQUARES(id, out) \
	MOVLQSX (4*id)(SI), AX; \
	SHLQ    $7, AX;         \
	SQUARE(0, Y0, out);     \
	SQUARE(32, Y1, Y5);     \
	SQUARE(64, Y2, Y6);     \
	SQUARE(96, Y3, Y7);     \
	VADDPS  Y5, out, out;   \
	VADDPS  Y7, Y6, Y6;     \
	VADDPS  Y6, out, out

// TWO_POINTS leaves four partial sums for an id in the low half of out, and four for the id four further on in the high half.
#define TWO_POINTS(id, later, out) \
	SQUARES(id, out);              \
	SQUARES(later, Y4);            \
	VPERM2F128 $0x21, Y4, out, Y5; \
	VBLENDPS   $0xF0, Y4, out, out; \
	VADDPS     Y5, out, out

#define FOUR_POINTS(a, b) \
	VUNPCKHPD b, a, Y5; \
	VUNPCKLPD b, a, a;  \
	VADDPS    Y5, a, a

// Eight points at a time share the work of adding across a register.
TEXT ·distancesAVX2(SB), NOSPLIT, $0-80
	MOVQ    out_base+0(FP), DI
	MOVQ    x+24(FP), AX
	MOVQ    points_base+32(FP), DX
	MOVQ    ids_base+56(FP), SI
	MOVQ    ids_len+64(FP), CX
	VMOVUPS (AX), Y0
	VMOVUPS 32(AX), Y1
	VMOVUPS 64(AX), Y2
	VMOVUPS 96(AX), Y3

eight:
	CMPQ    CX, $8
	JLT     rest
	TWO_POINTS(0, 4, Y8)
	TWO_POINTS(1, 5, Y9)
	TWO_POINTS(2, 6, Y10)
	TWO_POINTS(3, 7, Y11)
	FOUR_POINTS(Y8, Y9)
	FOUR_POINTS(Y10, Y11)
	VSHUFPS $0xDD, Y10, Y8, Y5
	VSHUFPS $0x88, Y10, Y8, Y8
	VADDPS  Y5, Y8, Y8
	VMOVUPS Y8, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JMP     eight

rest:
	TESTQ CX, CX
	JZ    done

point:
	SQUARES(0, Y4)
	VEXTRACTF128 $1, Y4, X5
	VADDPS       X5, X4, X4
	VMOVHLPS     X4, X4, X5
	VADDPS       X5, X4, X4
	VMOVSHDUP    X4, X5
	VADDSS       X5, X4, X4
	VMOVSS       X4, (DI)
	ADDQ         $4, SI
	ADDQ         $4, DI
	DECQ         CX
	JNZ          point

done:
	VZEROUPPER
	RET

// Y0 and Y1 hold the twiddle; DI points at low and SI at high.
#define BUTTERFLY(re, im) \
	VMULPS  re(SI), Y0, Y2; \
	VMULPS  im(SI), Y1, Y3; \
	VMULPS  re(SI), Y1, Y4; \
	VMULPS  im(SI), Y0, Y5; \
	VSUBPS  Y3, Y2, Y2;     \
	VADDPS  Y5, Y4, Y4;     \
	VMOVUPS re(DI), Y6;     \
	VMOVUPS im(DI), Y7;     \
	VADDPS  Y2, Y6, Y8;     \
	VSUBPS  Y2, Y6, Y6;     \
	VADDPS  Y4, Y7, Y9;     \
	VSUBPS  Y4, Y7, Y7;     \
	VMOVUPS Y8, re(DI);     \
	VMOVUPS Y6, re(SI);     \
	VMOVUPS Y9, im(DI);     \
	VMOVUPS Y7, im(SI)

TEXT ·butterfliesAVX2(SB), NOSPLIT, $0-72
	MOVQ  low_base+0(FP), DI
	MOVQ  high_base+24(FP), SI
	MOVQ  twiddles_base+48(FP), DX
	MOVQ  twiddles_len+56(FP), CX
	TESTQ CX, CX
	JZ    done

pair:
	VBROADCASTSS (DX), Y0
	VBROADCASTSS 4(DX), Y1
	BUTTERFLY(0, 128)
	BUTTERFLY(32, 160)
	BUTTERFLY(64, 192)
	BUTTERFLY(96, 224)
	ADDQ $8, DX
	ADDQ $256, DI
	ADDQ $256, SI
	DECQ CX
	JNZ  pair

done:
	VZEROUPPER
	RET

// STATE lets a state be entered from the one before it, and adds its cost in frame AX. Y5 is the bonus.
#define STATE(before, state, costs) \
	VPMOVSXBW (costs)(AX*1), Y6; \
	VPSUBSW   Y5, before, Y7;    \
	VPMINSW   Y7, state, state;  \
	VPADDSW   Y6, state, state

// Y0 to Y3 are the four states. Y4 and Y8 are the costs of having finished the text before each letter.
TEXT ·advanceAVX2(SB), NOSPLIT, $0-42
	MOVQ         column_base+0(FP), DI
	MOVQ         column_len+8(FP), CX
	MOVQ         states+32(FP), AX
	MOVQ         (AX), R8
	MOVQ         24(AX), R9
	MOVQ         48(AX), R10
	MOVQ         72(AX), R11
	MOVWLZX      bonus+40(FP), AX
	VMOVD        AX, X5
	VPBROADCASTW X5, Y5
	VPCMPEQW     Y0, Y0, Y0
	VPSRLW       $1, Y0, Y0
	VMOVDQA      Y0, Y1
	VMOVDQA      Y0, Y2
	VMOVDQA      Y0, Y3
	VMOVDQU      (DI), Y4
	VMOVDQA      Y4, Y8
	XORQ         AX, AX
	DECQ         CX
	JZ           done

frame:
	STATE(Y2, Y3, R11)
	STATE(Y8, Y2, R10)
	STATE(Y0, Y1, R9)
	STATE(Y4, Y0, R8)
	VMOVDQA Y1, Y8
	ADDQ    $32, DI
	VMOVDQU (DI), Y4
	VMOVDQU Y3, (DI)
	ADDQ    $16, AX
	DECQ    CX
	JNZ     frame

done:
	MOVQ    between+24(FP), DI
	VMOVDQU Y8, (DI)
	VZEROUPPER
	RET

// TAKE_BETTER puts a path in Y5 where its cost, in Y7, is below the best so far, in Y6.
#define TAKE_BETTER(path) \
	VCMPPS    $1, Y6, Y7, Y8;   \
	VBLENDVPS Y8, path, Y5, Y5; \
	VMINPS    Y7, Y6, Y6

// FOUR_STATES relaxes the states from AX on. Y1 and Y2 hold the tokens one and two back, and Y3 the kinds one back.
// Each cost is worked out in both halves of its token. Y6 receives the costs alone.
#define FOUR_STATES(out) \
	VPMOVZXBQ (SI)(AX*1), Y4;  \
	VMOVSLDUP Y4, Y4;          \
	VMOVUPS   8(DI)(AX*8), Y5; \
	VMOVSLDUP Y5, Y6;          \
	VPERMPS   (BX), Y4, Y7;    \
	VADDPS    Y7, Y6, Y6;      \
	VMOVSLDUP Y1, Y7;          \
	TAKE_BETTER(Y1);           \
	VMOVSLDUP Y3, Y3;          \
	VPERMPS   32(BX), Y3, Y3;  \
	VMOVSLDUP Y2, Y7;          \
	VADDPS    Y3, Y7, Y7;      \
	TAKE_BETTER(Y2);           \
	VPMOVZXDQ (DX)(AX*4), Y7;  \
	VMOVSLDUP Y7, Y7;          \
	VSUBPS    Y11, Y7, Y7;     \
	VMULPS    Y12, Y7, Y8;     \
	VMAXPS    Y8, Y7, Y7;      \
	VPERMPS   64(BX), Y4, Y8;  \
	VMINPS    Y8, Y7, Y7;      \
	VSUBPS    Y13, Y7, Y7;     \
	VADDPS    Y7, Y6, Y6;      \
	VBLENDPS  $0x55, Y6, Y5, out

// The states are done from the last, so that each sees the old tokens before it. The first four,
// which may overlap the next, are worked out before all the others and stored after them.
TEXT ·relaxAVX2(SB), NOSPLIT, $0-92
	MOVQ         tokens_base+0(FP), DI
	MOVQ         kinds_base+24(FP), SI
	MOVQ         distances_base+48(FP), DX
	MOVQ         costs+72(FP), BX
	VBROADCASTSS 96(BX), Y11
	VBROADCASTSS 100(BX), Y12
	VBROADCASTSS offset+80(FP), Y13
	XORQ         AX, AX
	VMOVUPS      (DI), Y1
	VPERMQ       $0x90, Y1, Y2
	VPMOVZXBQ    (SI), Y3
	VPERMQ       $0x90, Y3, Y3
	FOUR_STATES(Y10)
	VMOVAPS      Y6, Y9
	MOVQ         kinds_len+32(FP), AX

four:
	SUBQ      $4, AX
	JLE       done
	VMOVUPS   (DI)(AX*8), Y1
	VMOVUPS   -8(DI)(AX*8), Y2
	VPMOVZXBQ -1(SI)(AX*1), Y3
	FOUR_STATES(Y5)
	VMOVUPS   Y5, 8(DI)(AX*8)
	VMINPS    Y6, Y9, Y9
	JMP       four

done:
	VMOVUPS      Y10, 8(DI)
	VEXTRACTF128 $1, Y9, X0
	VMINPS       X0, X9, X9
	VMOVHLPS     X9, X9, X0
	VMINSS       X0, X9, X9
	VMOVSS       X9, ret+88(FP)
	VZEROUPPER
	RET
