package main

import (
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"dtbkit/internal/parallel"
	"dtbkit/internal/profile"
)

const masteringHead = "| Book | Profile | Sections | Two ffmpegs | Build | Ratio | Peak memory |\n|---|---|---|---|---|---|---|"

// masterings are the shorter books of many files, with each profile.
func masterings() (cases []benchmark) {
	for _, b := range narratedBooks() {
		for _, name := range []string{"library", "audiobook"} {
			if rate, ok := strings.CutSuffix(b.name, "-many-x1"); ok {
				cases = append(cases, benchmark{name: rate + "-" + name, inputs: b.name, title: b.title, profile: name, make: b.make})
			}
		}
	}
	return cases
}

func timeMastering(b benchmark) (string, error) {
	p, err := profile.Load(b.profile)
	if err != nil {
		return "", err
	}
	lists, err := writeLists(b.file("audio"), 2)
	if err != nil {
		return "", err
	}
	start := time.Now()
	err = parallel.Each(context.Background(), len(lists), func(i int) error {
		return exec.Command("ffmpeg", "-f", "concat", "-safe", "0", "-i", lists[i],
			"-ac", "1", "-ar", strconv.Itoa(p.SampleRate), "-b:a", fmt.Sprint(p.BitRate, "k"), lists[i]+".mp3").Run()
	})
	if err != nil {
		return "", fmt.Errorf("ffmpeg: %w", err)
	}
	alone := time.Since(start)
	c, report, err := timeBuild(b, b.file("audio"), "--profile", b.profile)
	if err != nil {
		return "", err
	}
	return row(fmt.Sprintf("%.1f h, %s", time.Duration(report.Duration).Hours(), b.title), "`"+b.profile+"`", strconv.Itoa(len(report.Recordings)),
		seconds(alone), seconds(c.wall), fmt.Sprintf("%.2f", c.wall.Seconds()/alone.Seconds()), c.peak()), nil
}
