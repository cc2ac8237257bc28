#include "textflag.h"

// One column of the tile, in low and high, less the column of a times one number of b.
#define COLUMN(at, low, high) \
	VBROADCASTSD at(DX), Y10     \
	VFNMADD231PD Y8, Y10, low    \
	VFNMADD231PD Y9, Y10, high

// func subtractTileFMA(c *Tile, a, b *float64, depth int)
TEXT ·subtractTileFMA(SB), NOSPLIT, $0-32
	MOVQ    c+0(FP), DI
	MOVQ    a+8(FP), SI
	MOVQ    b+16(FP), DX
	MOVQ    depth+24(FP), CX
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VMOVUPD 128(DI), Y4
	VMOVUPD 160(DI), Y5
	VMOVUPD 192(DI), Y6
	VMOVUPD 224(DI), Y7

step:
	VMOVUPD (SI), Y8
	VMOVUPD 32(SI), Y9
	COLUMN(0, Y0, Y1)
	COLUMN(8, Y2, Y3)
	COLUMN(16, Y4, Y5)
	COLUMN(24, Y6, Y7)
	ADDQ    $64, SI
	ADDQ    $64, DX
	DECQ    CX
	JNZ     step

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	VZEROUPPER
	RET
