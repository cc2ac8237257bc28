package text

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestPrintable(t *testing.T) {
	if got, want := Printable("é 'a\\b'\x1b[2J\n\u202e\xff"), `é 'a\b'\x1b[2J\n\u202e`+"\uFFFD"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRedact(t *testing.T) {
	t.Setenv("AWS_SECRET_ACCESS_KEY", "a-long/secret+key")
	for message, want := range map[string]string{
		"signed with a-long/secret+key.":                 "signed with [redacted].",
		`Get "http://me:pw@host/a@b"`:                    `Get "http://[redacted]@host/a@b"`,
		"https://h/k?X-Amz-Signature=abc&partNumber=1":   "https://h/k?X-Amz-Signature=[redacted]&partNumber=1",
		"s3://bucket/user@example.com/edges.csv: line 3": "s3://bucket/user@example.com/edges.csv: line 3",
	} {
		if got := Redact(message); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestJSONWriterKeepsTheValue(t *testing.T) {
	const value = "é\x1b\u009b\x7f\u202e\n"
	var out strings.Builder
	var back string
	err := json.NewEncoder(JSONWriter(&out)).Encode(value)
	if err != nil || out.String() != `"é\u001b\u009b\u007f\u202e\n"`+"\n" || json.Unmarshal([]byte(out.String()), &back) != nil || back != value {
		t.Errorf("%v: %q", err, out.String())
	}
}
