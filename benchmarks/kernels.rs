//! Criterion benchmarks of the tensor's kernels, the recogniser and a whole repair: `cargo bench`.

#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use gramend::benchmarks::{Kernel, Workload};
use gramend::{Fixer, Language, Options};

const PYTHON: &str = include_str!("../scripts/python_corpus.py");
const BROKEN: &str = include_str!("../encodings/python/examples/broken.py");

fn python() -> &'static Language {
    Language::builtin("python").unwrap()
}

/// An element is one cell's add and minimum in the matrix product.
fn tensor(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    for (name, tokens, budget) in [("min-plus 80", 80, 3), ("min-plus 250", 250, 3), ("boolean 250", 250, 0)] {
        let workload = Workload::new(python(), PYTHON, tokens, budget);
        println!("{name}: {:.1} MB", workload.fill(Kernel::best()) as f64 / 1e6);
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).throughput(Throughput::Elements(workload.products() as u64));
        for kernel in Kernel::available() {
            group.bench_function(kernel.name(), |bencher| bencher.iter(|| workload.fill(kernel)));
        }
    }
}

/// The machine's peak: the same add and minimum on values that stay in registers.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
fn peak(criterion: &mut Criterion) {
    use std::arch::x86_64::{__m512i, _mm512_adds_epu8, _mm512_min_epu8, _mm512_set1_epi8};
    const ROUNDS: usize = 10_000;
    const CHAINS: usize = 12;

    #[target_feature(enable = "avx512bw")]
    fn spin() -> [__m512i; CHAINS] {
        let (mut chains, step, cap) =
            black_box(([_mm512_set1_epi8(0); CHAINS], _mm512_set1_epi8(1), _mm512_set1_epi8(99)));
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = _mm512_min_epu8(_mm512_adds_epu8(*chain, step), cap);
            }
        }
        chains
    }

    if is_x86_feature_detected!("avx512bw") {
        let mut group = criterion.benchmark_group("peak");
        group.throughput(Throughput::Elements((ROUNDS * CHAINS * 64) as u64));
        // SAFETY: the instructions have just been detected.
        group.bench_function("AVX-512", |bencher| bencher.iter(|| unsafe { spin() }));
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn peak(_: &mut Criterion) {}

fn source(criterion: &mut Criterion) {
    let mut fixer = Fixer::new(python());
    criterion.bench_function("fix four errors", |bencher| bencher.iter(|| fixer.fix(BROKEN, &Options::default())));
    let mut group = criterion.benchmark_group("check");
    group.throughput(Throughput::Bytes(PYTHON.len() as u64));
    group.bench_function("new fixer", |bencher| bencher.iter(|| Fixer::new(python()).check(PYTHON)));
    group.bench_function("used fixer", |bencher| bencher.iter(|| fixer.check(PYTHON)));
}

criterion_group!(benches, tensor, peak, source);
criterion_main!(benches);
