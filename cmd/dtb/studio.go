package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/inconshreveable/mousetrap"
	"github.com/pkg/browser"
	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/studio"
)

func init() { commands = append(commands, newStudioCommand) }

func newStudioCommand() *cobra.Command {
	var address string
	var noBrowser bool
	cmd := &cobra.Command{
		Use:   "studio [FOLDER]",
		Short: "Make talking books in the browser, from text and recordings to delivery",
		Long: `Studio opens your browser on the books in FOLDER, by default the current one.

There you add a text and its recordings, build, review, add pick-ups, and finish the
book as DAISY 3, DAISY 2.02 or EPUB 3. All the work is kept as plain files in FOLDER,
a sub-folder for each book, which dtb build and dtb batch can read.

Only this machine can reach the studio, and only by the address that it prints.
On Windows, a double click on dtb.exe opens it on Documents\Talking books.`,
		Example: `  dtb studio books
  dtb studio books --no-browser --addr 127.0.0.1:8080`,
		Args: cobra.MaximumNArgs(1),
	}
	cmd.Flags().StringVar(&address, "addr", "127.0.0.1:0", "listen on `HOST:PORT`, which must be loopback; port 0 takes a free one")
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the address")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		host, port, err := splitAddress(address)
		if err != nil {
			return err
		}
		if host == "localhost" {
			host = "127.0.0.1"
		}
		if !net.ParseIP(host).IsLoopback() {
			return usageError(fmt.Errorf("--addr is %q, but the studio writes files and so listens only on loopback, such as 127.0.0.1:8080", address))
		}
		listener, err := listen(cmd.Context(), host, port)
		if err != nil {
			return err
		}
		defer func() { _ = listener.Close() }()
		server, err := studio.Open(append(args, ".")[0])
		if err != nil {
			return err
		}
		defer server.Close()
		url := server.Address(listener)
		fmt.Fprintf(cmd.OutOrStdout(), "Your books are in %s.\nOpen %s in a browser.\nKeep this window open while you work. Ctrl-C stops the studio.\n", server.Folder(), url)
		if !noBrowser {
			// Some browsers do not return until they are closed.
			go func() {
				if err := browser.OpenURL(url); err != nil {
					fmt.Fprintf(cmd.ErrOrStderr(), "warning: no browser could be started (%v); open the address yourself\n", err)
				}
			}()
		}
		return server.Serve(cmd.Context(), listener)
	}
	return cmd
}

// answerDoubleClick opens the studio when Windows Explorer started the program, where cobra would only say that it needs a terminal.
func answerDoubleClick(root *cobra.Command) {
	if mousetrap.StartedByExplorer() {
		cobra.MousetrapHelpText = ""
		root.SetArgs(argsOfDoubleClick(os.Args[1:]))
	}
}

// argsOfDoubleClick takes a folder that was dropped on the program for that of the books. A shortcut's own command stands.
func argsOfDoubleClick(args []string) []string {
	if len(args) == 0 {
		home, _ := os.UserHomeDir() // without one, the folder is made where the program starts
		return []string{"studio", filepath.Join(home, "Documents", "Talking books")}
	}
	if info, err := os.Stat(args[0]); err == nil && info.IsDir() && filepath.IsAbs(args[0]) {
		return []string{"studio", args[0]}
	}
	return args
}
