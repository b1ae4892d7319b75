//go:build integration

package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// browser is a session of W3C WebDriver, with a driver that the test started on loopback.
type browser struct {
	*testing.T
	session string
}

type object = map[string]any

// inEachBrowser runs a test in headless Chromium and Firefox.
func inEachBrowser(t *testing.T, test func(browser)) {
	chromium := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync"}
	if os.Geteuid() == 0 {
		chromium = append(chromium, "--no-sandbox")
	}
	firefox, err := exec.LookPath("firefox-esr")
	check(t, err)
	for driver, capabilities := range map[string]object{
		"chromedriver": {"goog:chromeOptions": object{"args": chromium}},
		"geckodriver": {"moz:firefoxOptions": object{"binary": firefox, "args": []string{"-headless"},
			"prefs": object{"network.dns.disabled": true}}},
	} {
		t.Run(driver, func(t *testing.T) { test(startBrowser(t, driver, capabilities)) })
	}
}

func startBrowser(t *testing.T, driver string, capabilities object) browser {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	address := listener.Addr().(*net.TCPAddr)
	check(t, listener.Close())
	process := exec.Command(driver, fmt.Sprint("--port=", address.Port))
	check(t, process.Start())
	t.Cleanup(func() { _, _ = process.Process.Kill(), process.Wait() })
	for tries := 0; ; tries++ {
		connection, err := net.Dial("tcp", address.String())
		if err == nil {
			connection.Close()
			break
		} else if tries > 600 {
			t.Fatal(err)
		}
		time.Sleep(50 * time.Millisecond)
	}
	b := browser{t, "http://" + address.String() + "/session"}
	b.session += "/" + ask[struct{ SessionID string }](b, http.MethodPost, "",
		object{"capabilities": object{"alwaysMatch": capabilities}}).SessionID
	t.Cleanup(func() { ask[any](b, http.MethodDelete, "", object{}) })
	b.post("/window/rect", object{"width": 1280, "height": 900})
	return b
}

func ask[T any](b browser, method, path string, parameters object) T {
	b.Helper()
	body, err := json.Marshal(parameters)
	check(b.T, err)
	request, err := http.NewRequest(method, b.session+path, bytes.NewReader(body))
	check(b.T, err)
	response, err := (&http.Client{Timeout: 2 * time.Minute}).Do(request)
	check(b.T, err)
	defer response.Body.Close()
	var answer struct{ Value json.RawMessage }
	check(b.T, json.NewDecoder(response.Body).Decode(&answer))
	var value T
	if response.StatusCode != http.StatusOK || json.Unmarshal(answer.Value, &value) != nil {
		b.Fatalf("%s %s: %s", path, body, answer.Value)
	}
	return value
}

func (b browser) post(path string, parameters object) {
	b.Helper()
	ask[any](b, http.MethodPost, path, parameters)
}

func evaluate[T any](b browser, expression string) T {
	b.Helper()
	return ask[T](b, http.MethodPost, "/execute/sync", object{"script": "return " + expression, "args": []any{}})
}

func (b browser) element(selector string) string {
	b.Helper()
	for _, id := range ask[map[string]string](b, http.MethodPost, "/element",
		object{"using": "css selector", "value": selector}) {
		return "/element/" + id
	}
	return ""
}

func (b browser) click(selector string) {
	b.Helper()
	b.post(b.element(selector)+"/click", object{})
}

func (b browser) typeInto(selector, text string) {
	b.Helper()
	b.post(b.element(selector)+"/value", object{"text": text})
}

func (b browser) texts(selector string) []string {
	b.Helper()
	return evaluate[[]string](b,
		`[...document.querySelectorAll("`+selector+`")].filter(e => e.checkVisibility()).map(e => e.textContent)`)
}

// visit opens a copy of a report in a frame of some width, since a window cannot be as narrow as a phone.
// The copy notes every error and every breach of its policy, and any of those fails the test.
func (b browser) visit(folder string, width int, use func()) {
	b.Helper()
	const watch = `<script>faults = []
		for (const kind of ["error", "securitypolicyviolation"])
			addEventListener(kind, e => faults.push(e.message ?? kind))</script>`
	dir := b.TempDir()
	check(b.T, os.WriteFile(filepath.Join(dir, "report.html"),
		[]byte(strings.Replace(read(b.T, folder, "report.html"), "<title>", watch+"<title>", 1)), 0o644))
	check(b.T, os.WriteFile(filepath.Join(dir, "frame.html"), fmt.Appendf(nil,
		`<body style="margin:0"><iframe src="report.html" width=%d height=700 frameborder=0>`, width), 0o644))
	b.post("/url", object{"url": "file://" + filepath.Join(dir, "frame.html")})
	b.post("/frame", object{"id": 0})
	use()
	if faults := evaluate[[]string](b, "window.wrappedJSObject?.faults ?? faults"); len(faults) > 0 {
		b.Errorf("%s: %q", folder, faults)
	}
}
