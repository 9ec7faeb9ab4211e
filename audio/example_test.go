package audio_test

import (
	"context"
	"fmt"

	"dtbkit/audio"
)

func ExampleDecode() {
	recording, err := audio.OpenFile("../testdata/sample/recordings/chapter1.mp3")
	if err != nil {
		fmt.Println(err)
		return
	}
	count := 0
	firstSecond := audio.Span{Recording: recording, End: int64(recording.Rate)}
	err = audio.Decode(context.Background(), audio.Builtin, []audio.Span{firstSecond}, func(_ int, samples []float32) error {
		count += len(samples)
		return nil
	})
	fmt.Println(recording.Format, recording.Duration(), count, err)
	// Output: MP3 39.941s 22050 <nil>
}
