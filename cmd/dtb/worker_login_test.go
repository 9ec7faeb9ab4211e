//go:build unix

package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nkeys"

	"dtbkit/internal/testenv"
)

func succeeded[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// writeCertificate makes one that serves as its own authority, for the server and for its clients.
func (c catalogue) writeCertificate() {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate := succeeded(x509.CreateCertificate(rand.Reader, template, template, public, private))
	testenv.WriteFile(c, c.path("cert.pem"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	testenv.WriteFile(c, c.path("key.pem"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: succeeded(x509.MarshalPKCS8PrivateKey(private))}))
}

// writeOperator makes a user's credentials file, and returns the configuration of a server that accepts it.
func (c catalogue) writeOperator() string {
	name := func(key nkeys.KeyPair) string { return succeeded(key.PublicKey()) }
	token := func(issuer, subject nkeys.KeyPair, claims string) string {
		encode := base64.RawURLEncoding.EncodeToString
		signed := encode([]byte(`{"typ":"JWT","alg":"ed25519-nkey"}`)) + "." +
			encode(fmt.Appendf(nil, `{"iss":%q,"sub":%q,"nats":{"version":2,%s}}`, name(issuer), name(subject), claims))
		return signed + "." + encode(succeeded(issuer.Sign([]byte(signed))))
	}
	operator, user := succeeded(nkeys.CreateOperator()), succeeded(nkeys.CreateUser())
	account, system := succeeded(nkeys.CreateAccount()), succeeded(nkeys.CreateAccount())
	const unlimited = `"subs":-1,"data":-1,"payload":-1`
	testenv.WriteFile(c, c.path("user.creds"), fmt.Sprintf(
		"-----BEGIN NATS USER JWT-----\n%s\n------END NATS USER JWT------\n\n-----BEGIN USER NKEY SEED-----\n%s\n------END USER NKEY SEED------\n",
		token(account, user, `"type":"user",`+unlimited), succeeded(user.Seed())))
	return fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}\n",
		token(operator, operator, `"type":"operator"`), name(system), token(operator, system, `"type":"account"`), name(account),
		token(operator, account, `"type":"account","limits":{"conn":-1,"mem_storage":-1,"disk_storage":-1,"streams":-1,"consumer":-1,`+unlimited+`}`))
}

func TestQueueLoginsAndTLS(t *testing.T) {
	t.Parallel()
	const secret = "open-sesame"
	const withPassword = "authorization {user: ann, password: " + secret + "}"
	fixed := func(config string) func(catalogue) string { return func(catalogue) string { return config } }
	for name, test := range map[string]struct {
		config            func(catalogue) string
		env, flags, inURL string
	}{
		"password":        {config: fixed(withPassword), env: "NATS_USER=ann NATS_PASSWORD=" + secret},
		"password in URL": {config: fixed(withPassword), inURL: "ann:" + secret + "@"},
		"token":           {config: fixed("authorization {token: " + secret + "}"), env: "NATS_TOKEN=" + secret},
		"least rights": {inURL: "ann:" + secret + "@", config: fixed(`authorization {users: [{user: ann, password: ` + secret +
			`, permissions: {publish: ["dtb.>", "$JS.API.>", "$JS.ACK.>"], subscribe: "_INBOX.>"}}]}`)},
		"credentials": {config: catalogue.writeOperator, flags: "--creds user.creds"},
		"nkey": {flags: "--nkey user.nk", config: func(c catalogue) string {
			user := succeeded(nkeys.CreateUser())
			testenv.WriteFile(c, c.path("user.nk"), succeeded(user.Seed()))
			return "authorization {users: [{nkey: " + succeeded(user.PublicKey()) + "}]}"
		}},
		"mutual TLS": {flags: "--tls-ca cert.pem --tls-cert cert.pem --tls-key key.pem", config: func(c catalogue) string {
			c.writeCertificate()
			return "tls {cert_file: cert.pem, key_file: key.pem, ca_file: cert.pem, verify: true, timeout: 20}"
		}},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCatalogue(t, 1)
			s := c.serve("-c", testenv.WriteFile(t, c.path("server.conf"), test.config(c)+"\n"))
			stranger := c.start("dtb", "worker", "--queue", "nats://bob:"+secret+"@127.0.0.1:"+s.port)
			if stranger.status() != 2 || !strings.Contains(stranger.log.String(), "cannot connect to the queue at "+s.url+": ") {
				t.Error("a stranger was not turned away")
			}
			login := func(command string) *started {
				return c.start(slices.Concat(strings.Fields(test.env+" dtb "+command+" "+test.flags), []string{"--queue", "nats://" + test.inURL + "127.0.0.1:" + s.port})...)
			}
			// One after the other: nats-server 2.9 can load a JWT account twice for its first two clients, and lose its streams.
			worker := login("worker")
			c.await("the worker", func() bool { return logged("ready", "", worker) > 0 })
			submitter := login("batch library -o out --format json")
			submitter.wantCounts(1, 0, 0)
			if strings.Contains(stranger.log.String()+worker.log.String()+submitter.log.String(), secret) {
				t.Error("the secret was logged")
			}
		})
	}
}

func TestServerWithoutJetStreamIsExplained(t *testing.T) {
	t.Parallel()
	submitter := newCatalogue(t, 1).serve("-js=false").submit()
	if submitter.status() != 2 || !strings.Contains(submitter.log.String(), "start it with nats-server -js") {
		t.Error("no explanation")
	}
}

func TestMissingRightsAreExplained(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	s := c.serve("-c", testenv.WriteFile(t, c.path("server.conf"), `authorization {users: [{user: ann, password: pw, permissions: {publish: "$JS.API.>"}}]}`+"\n"))
	submitter := c.batch("out", "--queue", "nats://ann:pw@127.0.0.1:"+s.port)
	if submitter.status() != 1 || !strings.Contains(submitter.log.String(), `Violation for Publish to "dtb.jobs.`) {
		t.Error("no explanation")
	}
}
