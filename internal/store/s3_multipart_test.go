package store

import "testing"

func TestPartsGrowToHoldAJoinedVector(t *testing.T) {
	const s3LargestPart = 5 << 30
	if got := largestObject(); got < 1000<<30 {
		t.Errorf("an object may have only %d GiB", got>>30)
	}
	if even, last := sizeOfPart(evenParts-1), sizeOfPart(maxParts); even != partSize || last > s3LargestPart {
		t.Errorf("the even parts end with %d bytes, and all with %d", even, last)
	}
}
