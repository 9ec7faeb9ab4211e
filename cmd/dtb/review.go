package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"strconv"

	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/review"
	"dtbkit/internal/prose"
)

func init() { commands = append(commands, newReviewCommand) }

func newReviewCommand() *cobra.Command {
	var options review.Options
	var address string
	cmd := &cobra.Command{
		Use:   "review DIR",
		Short: "Hear a book's doubtful places and fix them in the browser",
		Long: `Review serves a page that plays the book in DIR, and prints its address.

With the report that dtb build wrote, the page lists the places to listen to. There
you can accept a place, move a cut, mark text unread, cut a retake out, and rebuild.
Each change is saved at once, to a file that dtb build --fixes reads.

DIR may also be a zipped book or an EPUB. Any other DAISY 3, DAISY 2.02 or EPUB 3
book can be played.`,
		Example: `  dtb review out
  dtb review book.epub --fixes corrections.json
  dtb review library-book.zip --addr 127.0.0.1:8080`,
		Args: needArgs(false, "DIR"),
	}
	flags := cmd.Flags()
	flags.StringVar(&address, "addr", "127.0.0.1:0", "listen on `HOST:PORT`; port 0 takes a free one")
	flags.StringVar(&options.Report, "report", "", "read the report from `FILE` instead of DIR.report.json")
	flags.StringVar(&options.Fixes, "fixes", "", "save fixes to `FILE` instead of the one that the book was built with, or DIR.fixes.json")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		host, port, err := splitAddress(address)
		if err != nil {
			return err
		}
		options.Book, options.Host = args[0], host
		server, err := review.Open(options)
		if err != nil {
			return err
		}
		defer server.Close()
		listener, err := listen(cmd.Context(), host, port)
		if err != nil {
			return err
		}
		local := listener.Addr().(*net.TCPAddr)
		if !local.IP.IsLoopback() {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: there is no password; anybody who can reach this address can hear the book, change its fixes and rebuild it")
		}
		if local.IP.IsUnspecified() {
			host = "localhost"
		}
		printReviewSummary(cmd.OutOrStdout(), server.Summary())
		fmt.Fprintf(cmd.OutOrStdout(), "Open http://%s/ in a browser. Ctrl-C stops the server.\n", net.JoinHostPort(host, strconv.Itoa(local.Port)))
		return server.Serve(cmd.Context(), listener)
	}
	return cmd
}

func splitAddress(address string) (host, port string, err error) {
	if host, port, err = net.SplitHostPort(address); err != nil {
		return "", "", usageError(fmt.Errorf("--addr is %q, expected HOST:PORT such as 127.0.0.1:8080", address))
	}
	return cmp.Or(host, "127.0.0.1"), port, nil // other machines get in only when an address for them is spelt out
}

func listen(ctx context.Context, host, port string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, usageError(fmt.Errorf("%w; choose another address with --addr", err))
	}
	return listener, nil
}

func printReviewSummary(w io.Writer, summary review.Summary) {
	if summary.PlayOnly != "" {
		fmt.Fprintf(w, "%q can be played but not fixed: %s.\n", summary.Title, summary.PlayOnly)
		return
	}
	fmt.Fprintf(w, "%q has %s to listen to. Fixes are saved to %s.\n", summary.Title, prose.Plural(summary.Places, "place"), summary.Fixes)
}
