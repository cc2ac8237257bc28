#include "textflag.h"

// The plain loops in products.go, steps.go and pairs.go say what each routine computes.

// PAIR loads x[index[k+n]] and x[index[k+n+1]], at byte offset 4n, into the even and odd lanes of to.
#define PAIR(offset, to) \
	MOVQ         offset(SI)(AX*4), R8 \
	MOVL         R8, R9               \
	SHRQ         $32, R8              \
	VBROADCASTSS (BX)(R9*4), to       \
	VBROADCASTSS (BX)(R8*4), Y5       \
	VBLENDPS     $0xaa, Y5, to, to

// GATHER loads x[index[k..k+7]] into Y1. Broadcasts and blends beat the gather instruction.
#define GATHER \
	PAIR(0, Y1)                \
	PAIR(8, Y2)                \
	PAIR(16, Y3)               \
	PAIR(24, Y4)               \
	VBLENDPS $0xcc, Y2, Y1, Y1 \
	VBLENDPS $0xcc, Y4, Y3, Y3 \
	VBLENDPS $0xf0, Y3, Y1, Y1

// SLICES runs over the slices, with AX as the entry k and DX as the end of the slice.
// FOLD takes the gathered Y1 into the result Y0.
#define SLICES(FOLD) \
	MOVQ    (R10), AX  \
	JMP     more       \
slice:                 \
	ADDQ    $8, R10    \
	MOVQ    (R10), DX  \
	VXORPS  X0, X0, X0 \
	CMPQ    AX, DX     \
	JGE     store      \
entry:                 \
	GATHER             \
	FOLD               \
	ADDQ    $8, AX     \
	CMPQ    AX, DX     \
	JLT     entry      \
store:                 \
	VMOVUPS Y0, (DI)   \
	ADDQ    $32, DI    \
more:                  \
	DECQ    CX         \
	JGE     slice      \
	VZEROUPPER

#define ADD_ONE VADDPS Y1, Y0, Y0

#define ADD_VALUE \
	VMULPS (R11)(AX*4), Y1, Y1 \
	VADDPS Y1, Y0, Y0

// SIDE loads the addresses of the slices of the Side at AX.
#define SIDE \
	MOVQ   0(AX), R8    \ // Point
	MOVQ   24(AX), R9   \ // Next
	MOVQ   48(AX), R10  \ // Anchor
	MOVQ   72(AX), R11  \ // Step
	MOVQ   96(AX), R12  \ // Target
	MOVQ   120(AX), R13 \ // Upper
	MOVQ   144(AX), BX  \ // Unit
	VXORPS X8, X8, X8   \ // zero
	VXORPS X9, X9, X9   \ // the sum
	XORQ   AX, AX

// ADVANCE takes the point in Y0, the step in Y1 and the next point in Y2, and leaves the reflection in Y2.
#define ADVANCE \
	VMOVUPS Y2, (R9)(AX*4)  \
	VSUBPS  Y0, Y2, Y3      \
	VADDPS  Y3, Y2, Y2      \
	VMOVUPS (R10)(AX*4), Y4 \
	VSUBPS  Y4, Y2, Y5      \
	VMULPS  Y7, Y5, Y5      \
	VADDPS  Y5, Y4, Y5      \
	VMOVUPS Y5, (R8)(AX*4)  \
	VMULPS  Y3, Y3, Y3      \
	VDIVPS  Y1, Y3, Y3      \
	VADDPS  Y3, Y9, Y9

// SIZE_MASK sets Y10 to clear sign bits.
#define SIZE_MASK \
	VPCMPEQD Y10, Y10, Y10 \
	VPSRLD   $1, Y10, Y10

TEXT ·sumOnes(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ start+8(FP), R10
	MOVQ slices+16(FP), CX
	MOVQ index+24(FP), SI
	MOVQ x+32(FP), BX
	SLICES(ADD_ONE)
	RET

TEXT ·sumValues(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ start+8(FP), R10
	MOVQ slices+16(FP), CX
	MOVQ index+24(FP), SI
	MOVQ x+32(FP), BX
	MOVQ value+40(FP), R11
	SLICES(ADD_VALUE)
	RET

TEXT ·stepPrimal(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), AX
	MOVQ         product_base+8(FP), SI
	MOVQ         product_len+16(FP), CX
	VBROADCASTSS rate_Stride+32(FP), Y6
	VBROADCASTSS rate_Weight+36(FP), Y7
	MOVQ         moved+40(FP), DI
	SIDE
	JMP          test

loop:
	VMOVUPS (R8)(AX*4), Y0
	VMULPS  (R11)(AX*4), Y6, Y1
	VMOVUPS (SI)(AX*4), Y2
	VSUBPS  (R12)(AX*4), Y2, Y2
	VMULPS  Y1, Y2, Y2
	VADDPS  Y2, Y0, Y2
	VMAXPS  Y8, Y2, Y2
	VMINPS  (R13)(AX*4), Y2, Y2
	ADVANCE
	VMOVUPS Y2, (SI)(AX*4)
	ADDQ    $8, AX

test:
	CMPQ    AX, CX
	JLT     loop
	VMOVUPS Y9, (DI)
	VZEROUPPER
	RET

TEXT ·stepDual(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), AX
	MOVQ         product_base+8(FP), SI
	MOVQ         product_len+16(FP), CX
	VBROADCASTSS rate_Stride+32(FP), Y6
	VBROADCASTSS rate_Weight+36(FP), Y7
	MOVQ         moved+40(FP), DI
	SIDE
	JMP          test

loop:
	VMOVUPS (R8)(AX*4), Y0
	VMULPS  (R11)(AX*4), Y6, Y1
	VMOVUPS (SI)(AX*4), Y4
	VMOVUPS (R12)(AX*4), Y2
	VMOVUPS (R13)(AX*4), Y3
	VSUBPS  Y4, Y2, Y2
	VSUBPS  Y4, Y3, Y3
	VMULPS  Y1, Y2, Y2
	VMULPS  Y1, Y3, Y3
	VADDPS  Y2, Y0, Y2
	VADDPS  Y3, Y0, Y3
	VMAXPS  Y8, Y2, Y2
	VMINPS  Y8, Y3, Y3
	VADDPS  Y3, Y2, Y2
	ADVANCE
	ADDQ    $8, AX

test:
	CMPQ    AX, CX
	JLT     loop
	VMOVUPS Y9, (DI)
	VZEROUPPER
	RET

TEXT ·weighLines(SB), NOSPLIT, $0-32
	MOVQ         s+0(FP), AX
	MOVQ         n+8(FP), CX
	VBROADCASTSS least+16(FP), Y6
	VBROADCASTSS tiny+20(FP), Y7
	MOVQ         mass+24(FP), DI
	SIDE
	SIZE_MASK
	JMP          test

loop:
	VANDPS  (R9)(AX*4), Y10, Y0
	VMOVUPS (BX)(AX*4), Y1
	VMULPS  Y1, Y6, Y2
	VADDPS  Y2, Y0, Y2
	VMOVUPS Y2, (R8)(AX*4)
	VMAXPS  Y7, Y1, Y1
	VDIVPS  Y1, Y0, Y0
	VADDPS  Y0, Y9, Y9
	ADDQ    $8, AX

test:
	CMPQ    AX, CX
	JLT     loop
	VMOVUPS Y9, (DI)
	VZEROUPPER
	RET

TEXT ·paceLines(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), AX
	MOVQ         product_base+8(FP), SI
	MOVQ         product_len+16(FP), CX
	VBROADCASTSS one+32(FP), Y6
	VBROADCASTSS tiny+36(FP), Y7
	MOVQ         sums+40(FP), DI
	SIDE
	SIZE_MASK
	VXORPS       X11, X11, X11
	JMP          test

loop:
	VMOVUPS   (R8)(AX*4), Y0
	VMOVUPS   (SI)(AX*4), Y1
	VMULPS    Y1, Y0, Y2
	VADDPS    Y2, Y11, Y11
	VANDPS    (R12)(AX*4), Y10, Y2
	VCMPPS    $0, Y8, Y1, Y3
	VBLENDVPS Y3, Y2, Y1, Y1
	VCMPPS    $0, Y8, Y1, Y3
	VBLENDVPS Y3, Y6, Y1, Y1
	VDIVPS    Y1, Y0, Y1
	VMAXPS    Y7, Y1, Y1
	VMOVUPS   Y1, (R11)(AX*4)
	VMOVUPS   (R9)(AX*4), Y2
	VSUBPS    (R10)(AX*4), Y2, Y3
	VMOVUPS   Y2, (R10)(AX*4)
	VMULPS    Y3, Y3, Y3
	VDIVPS    Y1, Y3, Y3
	VADDPS    Y3, Y9, Y9
	ADDQ      $8, AX

test:
	CMPQ    AX, CX
	JLT     loop
	VMOVUPS Y9, (DI)
	VMOVUPS Y11, 32(DI)
	VZEROUPPER
	RET

// A Pairs is 160 bytes: X, Anchor, Cost, Step and Client. An Aims is 96: X, Inertia and Demand.

// TOTAL adds the lanes of y, whose low half is x, as Total does.
#define TOTAL(y, x) \
	VHADDPS      y, y, y   \
	VHADDPS      y, y, y   \
	VEXTRACTF128 $1, y, X1 \
	VADDSS       X1, x, x

TEXT ·aimPairs(SB), NOSPLIT, $0-48
	MOVQ         aims+0(FP), DI
	MOVQ         pairs+8(FP), R10
	MOVQ         n+16(FP), CX
	MOVQ         bid+24(FP), R11
	MOVQ         demand+32(FP), R12
	VBROADCASTSS mu+40(FP), Y6
	VBROADCASTSS one+44(FP), Y7
	XORQ         AX, AX
	VXORPS       X8, X8, X8
	JMP          test

loop:
	LEAQ    128(R10), SI
	TESTQ   R12, R12
	JZ      bids
	MOVQ    R12, BX
	GATHER
	VMOVAPS Y1, Y8

bids:
	MOVQ    R11, BX
	GATHER
	VMULPS  Y8, Y6, Y2
	VSUBPS  64(R10), Y1, Y1
	VSUBPS  Y2, Y1, Y1
	VMULPS  96(R10), Y1, Y1
	VADDPS  (R10), Y1, Y1
	VDIVPS  96(R10), Y7, Y2
	VMOVUPS Y1, (DI)
	VMOVUPS Y2, 32(DI)
	VMOVUPS Y8, 64(DI)
	ADDQ    $160, R10
	ADDQ    $96, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·pullPairs(SB), NOSPLIT, $0-36
	MOVQ         aims+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSS y+16(FP), Y6
	VBROADCASTSS one+20(FP), Y7
	VXORPS       X8, X8, X8
	VXORPS       X9, X9, X9
	VXORPS       X10, X10, X10
	JMP          test

loop:
	VMOVUPS (DI), Y0
	VCMPPS  $1, Y0, Y6, Y2
	VMULPS  32(DI), Y0, Y0
	VANDPS  Y2, Y0, Y0
	VANDPS  32(DI), Y2, Y3
	VANDPS  Y7, Y2, Y2
	VADDPS  Y0, Y8, Y8
	VADDPS  Y3, Y9, Y9
	VADDPS  Y2, Y10, Y10
	ADDQ    $96, DI

test:
	DECQ   CX
	JGE    loop
	TOTAL(Y8, X8)
	TOTAL(Y9, X9)
	TOTAL(Y10, X10)
	VMOVSS X8, pull+24(FP)
	VMOVSS X9, inertia+28(FP)
	VMOVSS X10, count+32(FP)
	VZEROUPPER
	RET

TEXT ·movePairs(SB), NOSPLIT, $0-48
	MOVQ         aims+0(FP), DI
	MOVQ         pairs+8(FP), R10
	MOVQ         n+16(FP), CX
	VBROADCASTSS y+24(FP), Y6
	VBROADCASTSS b_Next+28(FP), Y11
	VBROADCASTSS b_Present+32(FP), Y12
	VBROADCASTSS b_Anchor+36(FP), Y13
	VXORPS       X7, X7, X7
	VXORPS       X8, X8, X8
	VXORPS       X9, X9, X9
	JMP          test

loop:
	VMOVUPS (DI), Y0
	VMAXPS  Y7, Y0, Y0
	VMINPS  Y6, Y0, Y0
	VSUBPS  (R10), Y0, Y2
	VMULPS  Y11, Y0, Y3
	VMULPS  (R10), Y12, Y4
	VMULPS  32(R10), Y13, Y5
	VADDPS  Y4, Y3, Y3
	VADDPS  Y5, Y3, Y3
	VMOVUPS Y3, (R10)
	VADDPS  Y2, Y0, Y0
	VMOVUPS Y0, (DI)
	VMULPS  64(DI), Y0, Y0
	VADDPS  Y0, Y8, Y8
	VMULPS  Y2, Y2, Y2
	VMULPS  32(DI), Y2, Y2
	VADDPS  Y2, Y9, Y9
	ADDQ    $160, R10
	ADDQ    $96, DI

test:
	DECQ   CX
	JGE    loop
	TOTAL(Y8, X8)
	TOTAL(Y9, X9)
	VMOVSS X8, load+40(FP)
	VMOVSS X9, moved+44(FP)
	VZEROUPPER
	RET
