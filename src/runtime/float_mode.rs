//! The processor's floating-point mode: which exceptions trap, how results round, and whether tiny ones flush to zero.
//!
//! Rust assumes the standard mode, and our code makes infinities and NaNs on purpose. A host may have set any other.
//! Worker threads start in the mode of the thread that makes them, so they need no guard of their own.

use std::cell::Cell;

use registers::Registers;

thread_local! {
    /// While this thread is inside the library: the mode of its host, if that is not the standard one.
    static HOST_MODE: Cell<Option<Registers>> = const { Cell::new(None) };
}

/// Switches between the standard mode and the host's. Dropping one restores the mode that it holds.
pub struct FloatMode {
    registers: Registers,
    host_mode: Option<Registers>,
}

impl FloatMode {
    /// Runs `body` in the standard mode, and gives the host its own back. Wrap each exported function in it.
    ///
    /// For a host in the standard mode, this only reads the registers.
    #[inline]
    pub fn standard<R>(body: impl FnOnce() -> R) -> R {
        let host = Registers::read();
        let _restored = (host != host.standard()).then(|| Self::switch(host.standard(), Some(host)));
        fenced(body)
    }

    /// Inside [`Self::standard`], runs one of the host's callbacks in the host's own mode.
    pub fn host<R>(callback: impl FnOnce() -> R) -> R {
        // Even a host in the standard mode is guarded against, because its callback may leave another behind.
        let _restored = Self::switch(HOST_MODE.get().unwrap_or_else(Registers::read), None);
        fenced(callback)
    }

    fn switch(registers: Registers, host_mode: Option<Registers>) -> Self {
        let earlier = Self { registers: Registers::read(), host_mode: HOST_MODE.replace(host_mode) };
        registers.write();
        earlier
    }
}

impl Drop for FloatMode {
    fn drop(&mut self) {
        self.registers.write();
        HOST_MODE.set(self.host_mode);
    }
}

/// The compiler thinks that arithmetic does not depend on the mode. A real call keeps it between the two switches.
#[inline(never)]
fn fenced<R>(body: impl FnOnce() -> R) -> R {
    std::hint::black_box(std::hint::black_box(body)())
}

#[cfg(target_arch = "x86_64")]
mod registers {
    use std::arch::asm;

    /// MXCSR's record of the exceptions that have happened, which is no part of the mode.
    const SSE_FLAGS: u32 = 0x003F;
    /// Every exception masked, rounding to nearest, and subnormal numbers kept.
    const SSE_STANDARD: u32 = 0x1F80;
    const X87_MASKS: u16 = 0x003F;
    const X87_ROUNDING: u16 = 0x0C00;

    /// MXCSR, and the control word of the x87 unit, which the C library's mathematics may use.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Registers {
        pub sse: u32,
        pub x87: u16,
    }

    impl Registers {
        #[inline]
        pub fn read() -> Self {
            let mut registers = Self { sse: 0, x87: 0 };
            // SAFETY: each instruction stores one control register into a field of its size.
            unsafe {
                asm!(
                    "stmxcsr [{}]",
                    "fnstcw [{}]",
                    in(reg) &raw mut registers.sse,
                    in(reg) &raw mut registers.x87,
                    options(nostack, preserves_flags),
                );
            }
            registers
        }

        pub fn write(self) {
            let current = Self::read();
            if self.sse & !SSE_FLAGS != current.sse & !SSE_FLAGS {
                // SAFETY: the value came from this register, or is the standard one, so no reserved bit is set.
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.sse, options(nostack)) };
            }
            if self.x87 != current.x87 {
                // SAFETY: as above. The flags are cleared first, since x87 traps on an old one once it is unmasked.
                unsafe { asm!("fnclex", "fldcw [{}]", in(reg) &raw const self.x87, options(nostack)) };
            }
        }

        #[inline]
        pub fn standard(self) -> Self {
            Self { sse: (self.sse & SSE_FLAGS) | SSE_STANDARD, x87: (self.x87 | X87_MASKS) & !X87_ROUNDING }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use std::arch::asm;

    /// FPCR, which is all zeros in the standard mode.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Registers(u64);

    impl Registers {
        #[inline]
        pub fn read() -> Self {
            let fpcr: u64;
            // SAFETY: any program may read this register.
            unsafe { asm!("mrs {}, fpcr", out(reg) fpcr, options(nostack, preserves_flags)) };
            Self(fpcr)
        }

        pub fn write(self) {
            if self != Self::read() {
                // SAFETY: the value came from this register, or is the standard one.
                unsafe { asm!("msr fpcr, {}", in(reg) self.0, options(nostack, preserves_flags)) };
            }
        }

        #[inline]
        pub fn standard(self) -> Self {
            Self(0)
        }
    }
}

/// On other processors the mode stays as the host set it.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Registers;

    impl Registers {
        pub fn read() -> Self {
            Self
        }

        pub fn write(self) {}

        pub fn standard(self) -> Self {
            self
        }
    }
}
