//go:build !purego

#include "textflag.h"

// Each function mirrors its Go version in signal.go, operation for operation.

// The matrix kernels hold a tile of 6 rows by 16 columns in Y0 to Y11. EACH_ROW applies a macro to
// the address and the two registers of each row. The rows are stride apart, and fourth is the fourth's address.
#define EACH_ROW(do, first, fourth, stride) \
	do((first), 32(first), Y0, Y1);                       \
	do((first)(stride*1), 32(first)(stride*1), Y2, Y3);   \
	do((first)(stride*2), 32(first)(stride*2), Y4, Y5);   \
	do((fourth), 32(fourth), Y6, Y7);                     \
	do((fourth)(stride*1), 32(fourth)(stride*1), Y8, Y9); \
	do((fourth)(stride*2), 32(fourth)(stride*2), Y10, Y11)

#define FOURTH(first, stride, fourth) \
	LEAQ (first)(stride*2), fourth; \
	ADDQ stride, fourth

#define LOAD(low, high, left, right) \
	VMOVUPS low, left; \
	VMOVUPS high, right

#define STORE(low, high, left, right) \
	VMOVUPS left, low; \
	VMOVUPS right, high

#define ZERO(low, high, left, right) \
	VXORPS left, left, left; \
	VXORPS right, right, right

// Y12 and Y13 hold a row of b.
#define ADD_SCALED(low, high, left, right) \
	VBROADCASTSS low, Y14;        \
	VMULPS       Y12, Y14, Y15;   \
	VMULPS       Y13, Y14, Y14;   \
	VADDPS       Y15, left, left; \
	VADDPS       Y14, right, right

// R8, R9 and R10 are the strides of out, a and b in bytes. R11 is the tile's row, and R12 its column.
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-120
	MOVQ out_Stride+24(FP), R8
	MOVQ a_Stride+56(FP), R9
	MOVQ b_Stride+88(FP), R10
	SHLQ $2, R8
	SHLQ $2, R9
	SHLQ $2, R10
	XORQ R12, R12

column:
	XORQ R11, R11

tile:
	MOVQ  R11, DI
	IMULQ R8, DI
	ADDQ  out_Data_base+0(FP), DI
	LEAQ  (DI)(R12*4), DI
	FOURTH(DI, R8, R13)
	MOVQ  R11, SI
	IMULQ R9, SI
	ADDQ  a_Data_base+32(FP), SI
	FOURTH(SI, R9, BX)
	MOVQ  b_Data_base+64(FP), DX
	LEAQ  (DX)(R12*4), DX
	MOVQ  inner+104(FP), CX
	EACH_ROW(ZERO, DI, R13, R8)

term:
	LOAD((DX), 32(DX), Y12, Y13)
	EACH_ROW(ADD_SCALED, SI, BX, R9)
	ADDQ $4, SI
	ADDQ $4, BX
	ADDQ R10, DX
	DECQ CX
	JNZ  term
	EACH_ROW(STORE, DI, R13, R8)
	ADDQ $6, R11
	CMPQ R11, rows+96(FP)
	JLT  tile
	ADDQ $16, R12
	CMPQ R12, columns+112(FP)
	JLT  column
	VZEROUPPER
	RET

TEXT ·addWeightedAVX2(SB), NOSPLIT, $0-112
	MOVQ out_Stride+24(FP), R8
	SHLQ $2, R8
	XORQ R12, R12

column:
	MOVQ out_Data_base+0(FP), DI
	MOVQ in_base+32(FP), SI
	MOVQ weights_base+56(FP), DX
	MOVQ from_base+80(FP), BX
	MOVQ from_len+88(FP), CX
	LEAQ (DI)(R12*4), DI
	LEAQ (SI)(R12*4), SI
	LEAQ (DX)(R12*4), DX

row:
	MOVQ   (BX), AX
	IMULQ  R8, AX
	LOAD((DX), 32(DX), Y0, Y1)
	VMULPS (SI)(AX*1), Y0, Y0
	VMULPS 32(SI)(AX*1), Y1, Y1
	VADDPS (DI), Y0, Y0
	VADDPS 32(DI), Y1, Y1
	STORE((DI), 32(DI), Y0, Y1)
	ADDQ   $8, BX
	ADDQ   R8, DI
	ADDQ   R8, DX
	DECQ   CX
	JNZ    row
	ADDQ   $16, R12
	CMPQ   R12, columns+104(FP)
	JLT    column
	VZEROUPPER
	RET

TEXT ·spreadAVX2(SB), NOSPLIT, $0-96
	MOVQ out_Data_base+0(FP), R10
	MOVQ out_Stride+24(FP), R8
	MOVQ in_Data_base+32(FP), R11
	MOVQ in_Stride+56(FP), R9
	MOVQ picks_base+72(FP), BX
	MOVQ picks_len+80(FP), DX

pick:
	VMOVDQU (BX), Y0
	MOVQ    32(BX), SI
	LEAQ    (R11)(SI*4), SI
	MOVQ    R10, DI
	MOVQ    rows+64(FP), CX

row:
	VPERMPS (SI), Y0, Y1
	VMOVUPS Y1, (DI)
	LEAQ    (SI)(R9*4), SI
	LEAQ    (DI)(R8*4), DI
	DECQ    CX
	JNZ     row
	ADDQ    $40, BX
	ADDQ    $32, R10
	DECQ    DX
	JNZ     pick
	VZEROUPPER
	RET

// Y12 and Y13 hold a row of weights.
#define ADD_WEIGHTED(low, high, left, right) \
	VMULPS low, Y12, Y14;   \
	VMULPS high, Y13, Y15;  \
	VADDPS Y14, left, left; \
	VADDPS Y15, right, right

// R8 is the stride of out and weights in bytes, and R9 that of in. R11 is the tile's row, and R12 its column.
TEXT ·filterAVX2(SB), NOSPLIT, $0-120
	MOVQ columns+112(FP), R8
	MOVQ in_Stride+48(FP), R9
	SHLQ $2, R8
	SHLQ $2, R9
	XORQ R12, R12

column:
	XORQ R11, R11

tile:
	MOVQ  R11, R10
	IMULQ R9, R10
	ADDQ  in_Data_base+24(FP), R10
	LEAQ  (R10)(R12*4), R10
	MOVQ  weights_base+80(FP), DX
	LEAQ  (DX)(R12*4), DX
	MOVQ  offsets_base+56(FP), AX
	MOVQ  offsets_len+64(FP), CX
	EACH_ROW(ZERO, DI, R13, R8)

tap:
	MOVQ (AX), SI
	LEAQ (R10)(SI*4), SI
	FOURTH(SI, R9, BX)
	LOAD((DX), 32(DX), Y12, Y13)
	EACH_ROW(ADD_WEIGHTED, SI, BX, R9)
	ADDQ $8, AX
	ADDQ R8, DX
	DECQ CX
	JNZ  tap
	MOVQ  R11, DI
	IMULQ R8, DI
	ADDQ  out_base+0(FP), DI
	LEAQ  (DI)(R12*4), DI
	FOURTH(DI, R8, R13)
	EACH_ROW(STORE, DI, R13, R8)
	ADDQ $6, R11
	CMPQ R11, rows+104(FP)
	JLT  tile
	ADDQ $16, R12
	CMPQ R12, columns+112(FP)
	JLT  column
	VZEROUPPER
	RET

TEXT ·rotateAVX2(SB), NOSPLIT, $0-56
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         y_base+24(FP), SI
	VBROADCASTSS cos+48(FP), Y0
	VBROADCASTSS sin+52(FP), Y1
	SHRQ         $3, CX
	JZ           done

eight:
	VMULPS  (DI), Y0, Y2
	VMULPS  (SI), Y1, Y3
	VMULPS  (SI), Y0, Y4
	VMULPS  (DI), Y1, Y5
	VSUBPS  Y3, Y2, Y2
	VADDPS  Y5, Y4, Y4
	VMOVUPS Y2, (DI)
	VMOVUPS Y4, (SI)
	ADDQ    $32, DI
	ADDQ    $32, SI
	DECQ    CX
	JNZ     eight

done:
	VZEROUPPER
	RET

TEXT ·squaredDistanceAVX2(SB), NOSPLIT, $0-52
	MOVQ   a_base+0(FP), DI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), SI
	VXORPS Y0, Y0, Y0
	SHRQ   $3, CX
	JZ     done

eight:
	VMOVUPS (DI), Y1
	VSUBPS  (SI), Y1, Y1
	VMULPS  Y1, Y1, Y1
	VADDPS  Y1, Y0, Y0
	ADDQ    $32, DI
	ADDQ    $32, SI
	DECQ    CX
	JNZ     eight

done:
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, ret+48(FP)
	VZEROUPPER
	RET

// FETCH takes four samples of a lane, and of the lane four further on, times the window in Y8.
#define FETCH(lane, x, y) \
	MOVQ        (8*lane)(R9), AX;    \
	MOVQ        (8*lane+32)(R9), BX; \
	VMOVUPS     (SI)(AX*4), x;       \
	VINSERTF128 $1, (SI)(BX*4), y, y; \
	VMULPS      Y8, y, y

// Four samples of eight lanes are transposed at a time, into the points at R11 and R12.
TEXT ·gatherAVX2(SB), NOSPLIT, $0-104
	MOVQ points_base+0(FP), DI
	MOVQ order_base+24(FP), R8
	MOVQ order_len+32(FP), CX
	MOVQ samples_base+48(FP), SI
	MOVQ window_base+80(FP), DX
	SHRQ $1, CX

samples:
	VBROADCASTF128 (DX), Y8
	MOVQ           (R8), R11
	MOVQ           8(R8), R12
	SHLQ           $8, R11
	SHLQ           $8, R12
	ADDQ           DI, R11
	ADDQ           DI, R12
	MOVQ           starts+72(FP), R9
	MOVQ           $4, R10

lanes:
	FETCH(0, X0, Y0)
	FETCH(1, X1, Y1)
	FETCH(2, X2, Y2)
	FETCH(3, X3, Y3)
	VUNPCKLPS Y1, Y0, Y4
	VUNPCKHPS Y1, Y0, Y5
	VUNPCKLPS Y3, Y2, Y6
	VUNPCKHPS Y3, Y2, Y7
	VUNPCKLPD Y6, Y4, Y0
	VUNPCKHPD Y6, Y4, Y1
	VUNPCKLPD Y7, Y5, Y2
	VUNPCKHPD Y7, Y5, Y3
	VMOVUPS   Y0, (R11)
	VMOVUPS   Y1, 128(R11)
	VMOVUPS   Y2, (R12)
	VMOVUPS   Y3, 128(R12)
	ADDQ      $64, R9
	ADDQ      $32, R11
	ADDQ      $32, R12
	DECQ      R10
	JNZ       lanes
	ADDQ      $16, SI
	ADDQ      $16, DX
	ADDQ      $16, R8
	DECQ      CX
	JNZ       samples
	VZEROUPPER
	RET

// Y0 and Y1 hold the twiddle; SI points at a bin and BX at its mirror image.
#define POWER(re, im) \
	VMOVUPS re(SI), Y2; \
	VMOVUPS im(SI), Y3; \
	VMOVUPS re(BX), Y4; \
	VMOVUPS im(BX), Y5; \
	VADDPS  Y5, Y3, Y6; \
	VSUBPS  Y2, Y4, Y7; \
	VADDPS  Y4, Y2, Y2; \
	VSUBPS  Y5, Y3, Y3; \
	VMULPS  Y0, Y6, Y4; \
	VMULPS  Y1, Y7, Y5; \
	VMULPS  Y1, Y6, Y6; \
	VMULPS  Y0, Y7, Y7; \
	VADDPS  Y4, Y2, Y2; \
	VSUBPS  Y5, Y2, Y2; \
	VADDPS  Y6, Y3, Y3; \
	VADDPS  Y7, Y3, Y3; \
	VMULPS  Y2, Y2, Y2; \
	VMULPS  Y3, Y3, Y3; \
	VADDPS  Y3, Y2, Y2; \
	VMOVUPS Y2, re(DI)

TEXT ·realPowersAVX2(SB), NOSPLIT, $0-72
	MOVQ powers_base+0(FP), DI
	MOVQ points_base+24(FP), SI
	MOVQ points_len+32(FP), R8
	MOVQ twiddles_base+48(FP), DX
	MOVQ twiddles_len+56(FP), CX
	MOVQ SI, BX
	SHLQ $8, R8
	ADDQ SI, R8

bin:
	VBROADCASTSS (DX), Y0
	VBROADCASTSS 4(DX), Y1
	POWER(0, 128)
	POWER(32, 160)
	POWER(64, 192)
	POWER(96, 224)
	ADDQ $8, DX
	ADDQ $128, DI
	ADDQ $256, SI
	SUBQ $256, R8
	MOVQ R8, BX
	DECQ CX
	JNZ  bin
	VZEROUPPER
	RET
