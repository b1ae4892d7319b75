package kernels

// #include "kernels.h"
import "C"

import "golang.org/x/sys/cpu"

func vectorChoices() []choice {
	var choices []choice
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW {
		if cpu.X86.HasAVX512VNNI {
			choices = append(choices, choice{"vnni", native{&C.vnni_kernels}})
		}
		choices = append(choices, choice{"avx512", native{&C.avx512_kernels}})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		choices = append(choices, choice{"avx2", native{&C.avx2_kernels}})
	}
	return choices
}
