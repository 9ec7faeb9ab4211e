package align_test

import (
	"context"
	"fmt"
	"time"

	"dtbkit/align"
	"dtbkit/audio"
)

func ExampleAlign() {
	ctx := context.Background()
	recording, err := audio.OpenFile("../testdata/sample/recordings/chapter1.mp3")
	if err != nil {
		fmt.Println(err)
		return
	}
	sounds, err := align.Listen(ctx, []*audio.Recording{recording}, audio.Builtin, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := align.Align(ctx, align.Job{Sounds: sounds, Units: []align.Unit{
		{Text: "Every morning the ferry crossed the river at seven."},
		{Text: "This sentence was added after the studio had closed."},
		{Text: "In summer the passengers could see the far bank, with its willows and its little green landing."},
	}})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, unit := range result.Units {
		if len(unit.Clips) == 0 {
			fmt.Println("unread")
		} else {
			fmt.Println(unit.Clips[0].Begin.Round(time.Second))
		}
	}
	// Output:
	// 6s
	// unread
	// 9s
}
