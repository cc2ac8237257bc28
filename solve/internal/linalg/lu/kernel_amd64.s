//go:build !purego

#include "textflag.h"

// The plain loops in kernel.go say what these do.

// func subtractFourAVX2(x, columns []float64, stride int, by *[4]float64)
TEXT ·subtractFourAVX2(SB), NOSPLIT, $0-64
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         columns_base+24(FP), R8
	MOVQ         stride+48(FP), DX
	MOVQ         by+56(FP), SI
	LEAQ         (R8)(DX*8), R9
	LEAQ         (R9)(DX*8), R10
	LEAQ         (R10)(DX*8), R11
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	MOVQ         CX, BX
	ANDQ         $-4, BX
	XORQ         AX, AX

four:
	CMPQ    AX, BX
	JGE     one
	VMULPD  (R8)(AX*8), Y0, Y4
	VMULPD  (R9)(AX*8), Y1, Y5
	VMULPD  (R10)(AX*8), Y2, Y6
	VMULPD  (R11)(AX*8), Y3, Y7
	VADDPD  Y5, Y4, Y4
	VADDPD  Y7, Y6, Y6
	VADDPD  Y6, Y4, Y4
	VMOVUPD (DI)(AX*8), Y5
	VSUBPD  Y4, Y5, Y5
	VMOVUPD Y5, (DI)(AX*8)
	ADDQ    $4, AX
	JMP     four

one:
	CMPQ   AX, CX
	JGE    done
	VMULSD (R8)(AX*8), X0, X4
	VMULSD (R9)(AX*8), X1, X5
	VMULSD (R10)(AX*8), X2, X6
	VMULSD (R11)(AX*8), X3, X7
	VADDSD X5, X4, X4
	VADDSD X7, X6, X6
	VADDSD X6, X4, X4
	VMOVSD (DI)(AX*8), X5
	VSUBSD X4, X5, X5
	VMOVSD X5, (DI)(AX*8)
	INCQ   AX
	JMP    one

done:
	VZEROUPPER
	RET

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	MOVQ   CX, BX
	ANDQ   $-8, BX
	XORQ   AX, AX

eight:
	CMPQ    AX, BX
	JGE     fold
	VMOVUPD (SI)(AX*8), Y2
	VMOVUPD 32(SI)(AX*8), Y3
	VMULPD  (DI)(AX*8), Y2, Y2
	VMULPD  32(DI)(AX*8), Y3, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	ADDQ    $8, AX
	JMP     eight

fold:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	CMPQ   AX, CX
	JGE    done
	VMOVSD (SI)(AX*8), X2
	VMULSD (DI)(AX*8), X2, X2
	VADDSD X2, X0, X0
	INCQ   AX
	JMP    one

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET
