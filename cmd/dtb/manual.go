//go:build manual

package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"dtbkit/internal/version"
)

func init() { commands = append(commands, newManualCommand) }

// newManualCommand serves tools/release. Its build tag keeps a Markdown parser out of the program that ships.
func newManualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual DIR",
		Short:  "Write a man page for each command",
		Hidden: true,
		Args:   needArgs(false, "DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			cmd.Root().DisableAutoGenTag = true
			return doc.GenManTree(cmd.Root(), &doc.GenManHeader{Source: version.Generator(), Manual: "dtbkit manual"}, args[0])
		},
	}
}
