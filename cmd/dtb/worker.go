package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/batch/queue"
)

func init() { commands = append(commands, newWorkerCommand) }

func newWorkerCommand() *cobra.Command {
	var (
		address            queue.Address
		worker             queue.Worker
		libraries, outputs []string
		voiceCommands      []string
		cache, name        string
	)
	limits, logFormat := bookLimits{atOnce: 1}, "json"
	cmd := &cobra.Command{
		Use:   "worker --queue URL",
		Short: "Build the books that dtb batch puts in a queue",
		Long: `Worker takes books from a NATS JetStream queue and builds them, until it is stopped.
Start any number, on machines that see the library and the output under the same
paths as "dtb batch --queue" does.

It reads only in --library and --output, and writes only in --output, whatever a
job asks for. Each is the current folder unless it is given. It runs no voice
command but those of its own --voice-command. A job that asks for anything else
is handed back for another worker, as is its book on Ctrl-C or SIGTERM.

A user name and password, or a token, come from NATS_USER and NATS_PASSWORD, or
NATS_TOKEN.`,
		Example: `  dtb worker --queue nats://localhost:4222 --library /srv/library --output /srv/books
  dtb worker --queue tls://queue.example.org:4222 --creds worker.creds --tls-ca ca.pem --jobs 2`,
		Args: needArgs(false),
	}
	addQueueFlags(cmd, &address)
	limits.addFlags(cmd)
	choiceFlag(cmd, &logFormat, "log-format", "how to write the log on standard error", "json", "text")
	flags := cmd.Flags()
	flags.StringArrayVar(&libraries, "library", nil, "read books in or under `DIR`; may be repeated")
	flags.StringArrayVarP(&outputs, "output", "o", nil, "write books in or under `DIR`; may be repeated")
	flags.StringVar(&cache, "cache", "", "keep analysed recordings in `DIR`, which speeds up rebuilding; by default none are kept")
	flags.StringVar(&name, "name", "", "the worker's `NAME` in logs and summaries (default HOST:PID)")
	flags.StringArrayVar(&voiceCommands, "voice-command", nil, "take jobs whose --voice-command is exactly `TEMPLATE`; may be repeated")
	flags.IntVar(&worker.Tries, "tries", 3, "give a book up after `N` workers died on it")
	flags.DurationVar(&worker.AckWait, "ack-wait", defaultPatience, "give a book to another worker after `TIME` without a heartbeat")
	cobra.CheckErr(cmd.MarkFlagRequired("queue"))

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if worker.Tries < 1 || worker.AckWait < queue.MinAckWait {
			return usageError(fmt.Errorf("--tries must be 1 or more, and --ack-wait %v or more", queue.MinAckWait))
		}
		if worker.Runner, err = limits.runner(); err == nil {
			worker.Runner.Fence, err = workerFence(libraries, outputs)
		}
		if err != nil {
			return usageError(err)
		}
		worker.AtOnce, worker.Runner.Cache, worker.Runner.NoCache = limits.atOnce, cache, cache == ""
		worker.Runner.Name, worker.Runner.Fence.VoiceCommands = cmp.Or(name, worker.Runner.Name), voiceCommands
		if worker.Log = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil)); logFormat == "text" {
			worker.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		}
		worker.Log = worker.Log.With("worker", worker.Runner.Name)
		q, err := openQueue(cmd.Context(), address)
		if err != nil {
			return err
		}
		defer q.Close()
		if err := q.Work(cmd.Context(), worker); err != nil {
			worker.Log.Error("stopped", "error", err)
			return errReported
		}
		worker.Log.Info("stopped")
		return nil
	}
	return cmd
}

func workerFence(libraries, outputs []string) (*batch.Fence, error) {
	for _, folders := range []*[]string{&libraries, &outputs} {
		if len(*folders) > 0 {
			continue
		}
		// A service starts in the root unless somebody says otherwise.
		if here, _ := os.Getwd(); filepath.Dir(here) == here {
			return nil, errors.New("the current folder is the whole disk; name the worker's folders with --library and --output")
		}
		*folders = []string{"."}
	}
	return batch.NewFence(libraries, outputs)
}

func addQueueFlags(cmd *cobra.Command, address *queue.Address) {
	flags := cmd.Flags()
	flags.StringVar(&address.URL, "queue", "", "the NATS server's `URL`: nats://HOST:PORT or tls://HOST:PORT")
	flags.StringVar(&address.Name, "queue-name", queue.DefaultName, "the queue's `NAME`, to keep several on one server")
	flags.StringVar(&address.Credentials, "creds", "", "log in with the NATS credentials in `FILE`")
	flags.StringVar(&address.NKey, "nkey", "", "log in with the NKey seed in `FILE`")
	flags.StringVar(&address.CA, "tls-ca", "", "use TLS, and trust the authority in `FILE`")
	flags.StringVar(&address.Certificate, "tls-cert", "", "use TLS, and show the client certificate in `FILE`")
	flags.StringVar(&address.Key, "tls-key", "", "the `FILE` with that certificate's key")
}

func openQueue(ctx context.Context, address queue.Address) (*queue.Queue, error) {
	address.User, address.Password, address.Token = os.Getenv("NATS_USER"), os.Getenv("NATS_PASSWORD"), os.Getenv("NATS_TOKEN")
	q, err := queue.Open(ctx, address)
	if err != nil && ctx.Err() == nil {
		err = usageError(err)
	}
	return q, err
}
