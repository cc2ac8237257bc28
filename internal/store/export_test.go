package store

import "time"

const PartSize = partSize

var RolesAt = rolesAt

// NewImpatient returns an S3 store whose waits are short.
func NewImpatient(cfg Config, stall time.Duration) (Store, error) {
	s, err := newS3(cfg)
	if err == nil {
		s.(*s3Store).policy = retryPolicy{attempts: defaultAttempts, delay: 100 * time.Microsecond, stall: stall}
	}
	return s, err
}
