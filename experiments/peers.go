package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/store"
)

var oneThread = []string{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MKL_NUM_THREADS=1"}

func rscript(prefix string) string { return filepath.Join(prefix, "bin", "Rscript") }

// runPeer returns a peer's seconds for the correlations and for one fit, and its graph.
func runPeer(name string, values []float64, p, k,
	repeats int) (correlating, fitting float64, graph [][2]int, err error) {
	path := savedValues(values)
	defer os.Remove(path)
	interpreter := rscript(*peers)
	script := "experiments/peers.R"
	switch name {
	case "scikit-learn":
		interpreter = filepath.Join(*peers, "bin", "python")
		script = "experiments/peers.py"
	case "huge":
		interpreter = rscript(*huge)
	}
	command := exec.Command(interpreter, script, name, path, fmt.Sprint(p), fmt.Sprint(len(values)/p), fmt.Sprint(k),
		fmt.Sprint(repeats))
	command.Env = append(os.Environ(), oneThread...)
	printed, err := command.Output()
	fields := strings.Fields(string(printed))
	if err != nil || len(fields) < 2 {
		return 0, 0, nil, fmt.Errorf("%s did not run: %w", name, err)
	}
	for at := 2; at+1 < len(fields); at += 2 {
		graph = append(graph, [2]int{must(strconv.Atoi(fields[at])), must(strconv.Atoi(fields[at+1]))})
	}
	return must(strconv.ParseFloat(fields[0], 64)), must(strconv.ParseFloat(fields[1], 64)), graph, nil
}

// process is timed for a command that writes a result.
func process(args ...string) (took, megabytes float64) {
	return timed(append(args, "-o", filepath.Join(*out, "result"))...)
}

// timed runs thetacut, and returns its seconds and its peak memory in MB.
func timed(args ...string) (took, megabytes float64) {
	command := exec.Command(*program, append(args, "--quiet")...)
	command.Stderr = os.Stderr
	peak := make(chan float64)
	took = seconds(func() {
		check(command.Start())
		go func() { peak <- watchPeak(command.Process.Pid) }()
		check(command.Wait())
	})
	return took, <-peak
}

// watchPeak returns a process's peak memory in MB once it has ended.
// The figure in its rusage would start from this program's own.
func watchPeak(pid int) (megabytes float64) {
	const interval = 10 * time.Millisecond
	for {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		_, rest, isRunning := strings.Cut(string(status), "VmHWM:")
		if !isRunning {
			return megabytes
		}
		megabytes = must(strconv.ParseFloat(strings.Fields(rest)[0], 64)) / 1000
		time.Sleep(interval)
	}
}

// writeDesign saves the table of draw(0, p, n, k), and returns its path and values.
func writeDesign(p, n, k int) (string, []float64) {
	path := filepath.Join(*out, "design.parquet")
	data, _ := drawStudy(0, p, n, k)
	check(store.WriteTable(path, data, nil))
	return path, data.Values
}

func comparePeers() {
	r := newReport("peers", "The paper's design with n = p and k known, one thread each, on the same matrix.",
		"p", "work", "seconds", "times glassoFast", "true edges", "false edges")
	bare := precision.Settings{NoCertificate: true, Threads: 1}
	for _, p := range []int{200, 1000} {
		k := edgesAt(p, 0.01)
		unit := 0.0
		in := draw(0, p, p, k)
		path, values := writeDesign(p, p, k)
		line := func(name string, took float64, graph [][2]int) {
			right, wrong := in.hits(graph)
			r.row("%d | %s | %.4f | %.2f | %.0f | %.0f", p, name, took, took/unit, right, wrong)
		}
		for _, name := range []string{"glassoFast", "huge", "scikit-learn"} {
			correlating, fitting, graph, err := runPeer(name, values, p, k, max(2, 4000/p))
			if err != nil {
				r.row("%d | %v | | | |", p, err)
				continue
			}
			if p > 200 {
				name += " with its correlations"
				fitting += correlating
			}
			unit = cmp.Or(unit, fitting)
			line(name, fitting, graph)
		}
		var times sample
		var result *precision.Result
		for range max(3, 4000/p) {
			took := 0.0
			result, took = in.solve(k, precision.Regularizer{}, bare)
			if p > 200 {
				took, _ = process("fit", path, "--edges", fmt.Sprint(k), "--regularizer", "none", "--no-certificate",
					"--decorrelate", "off", "--threads", "1")
			}
			times.add(took)
		}
		line(map[bool]string{false: "thetacut, the solve", true: "thetacut, the whole process"}[p > 200],
			times.median(), result.Graph())
		result, took := in.solve(k, ridge(16), precision.Settings{NodeLimit: 1, Effort: 1e-9, Threads: 1})
		line("thetacut, γ = 16 with a brief proof", took, result.Graph())
	}
	var found sample
	above := 0
	for seed := range 20 {
		in := draw(seed, 200, 200, 199)
		result, _ := in.solve(199, precision.Regularizer{}, bare)
		right, _ := in.hits(result.Graph())
		found.add(right / 199)
		if result.Objective > must(precision.Solve(context.Background(), precision.Problem{Covariance: in.covariance,
			Graph: in.truth}, bare)).Objective+1e-7 {
			above++
		}
	}
	r.add(fmt.Sprintf("\nOver 20 instances at p = 200, thetacut finds %s of the true edges, "+
		"and its objective is above the true graph's in %d.\n", found.withError(4), above))
}
