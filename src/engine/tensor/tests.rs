use super::*;
use crate::engine::grammar::Body;
use crate::engine::testing::random_grammar;

/// Relaxes every cell by the definition until nothing changes.
fn by_definition(form: &NormalForm, lattice: &Lattice) -> Vec<Vec<Vec<Cost>>> {
    let n = lattice.len();
    let mut cells = vec![vec![vec![FORBIDDEN; n + 1]; n + 1]; form.symbol_count()];
    loop {
        let before = cells.clone();
        for (symbol, len) in itertools::iproduct!(0..form.symbol_count(), 0..=n) {
            for start in 0..=n - len {
                let derived = form.bodies(Symbol(symbol as u32)).map(|(_, body)| match body {
                    Body::Empty => [FORBIDDEN, 0][usize::from(len == 0)],
                    Body::Unit(only) => cells[only.index()][start][len],
                    Body::Pair(left, right) => (0..=len)
                        .map(|k| cells[left.index()][start][k].saturating_add(cells[right.index()][start + k][len - k]))
                        .fold(FORBIDDEN, Cost::min),
                });
                cells[symbol][start][len] = derived.fold(lattice.leaf(Symbol(symbol as u32), start, len), Cost::min);
            }
        }
        if cells == before {
            return cells;
        }
    }
}

fn random_lattice(random: &mut fastrand::Rng, len: usize, alphabet: usize) -> Lattice {
    let mut lattice = Lattice::new(len, alphabet);
    for position in 0..=len {
        for symbol in (0..alphabet as u32).map(Symbol) {
            lattice.allow_insert(position, symbol, random.u8(..40));
            if position < len {
                lattice.allow_read(position, symbol, if random.u8(..4) > 0 { 0 } else { random.u8(..) });
            }
        }
        if position < len {
            lattice.allow_delete(position, random.u8(..30).saturating_sub(4));
        }
    }
    lattice
}

#[test]
fn the_portable_kernel_computes_the_definition() {
    let mut random = fastrand::Rng::with_seed(1);
    let portable = Kernel::available().next().unwrap();
    for _ in 0..200 {
        let grammar = random_grammar(&mut random).grammar();
        let (form, len) = (grammar.normal_form(), random.usize(0..8));
        let lattice = random_lattice(&mut random, len, grammar.terminal_count());
        let expected = by_definition(form, &lattice);
        for budget in [0, 1, 20, 254] {
            let tensor = Tensor::fill_with(portable, form, &lattice, budget, &Deadline::default()).unwrap();
            for (symbol, start) in itertools::iproduct!(0..form.symbol_count(), 0..=len) {
                for (span, &cost) in expected[symbol][start].iter().enumerate().take(len - start + 1) {
                    let cost = if cost <= budget { cost } else { FORBIDDEN };
                    assert_eq!(tensor.cost(Symbol(symbol as u32), start, span), cost);
                }
            }
        }
    }
}

#[test]
fn two_threads_fill_the_same_tensor_as_one() {
    let (mut random, grammar) = (
        fastrand::Rng::with_seed(3),
        crate::Grammar::from_lark(include_str!("../../../encodings/python/grammar.lark")).unwrap(),
    );
    let (form, lattice) = (grammar.normal_form(), random_lattice(&mut random, 240, grammar.terminal_count()));
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Tensor::fill(form, &lattice, 254, &Deadline::default()).unwrap())
    });
    let mut cells = itertools::iproduct!((0..form.symbol_count() as u32).map(Symbol), 0..10, 190..=230);
    assert!(cells.all(|(symbol, start, len)| one.cost(symbol, start, len) == two.cost(symbol, start, len)));
}

#[test]
fn every_vector_kernel_agrees_with_the_portable_one() {
    let mut random = fastrand::Rng::with_seed(2);
    let cases = [0, 1, 15, 16, 31, 32, 33, 63, 64, 65, 130].map(|len| (len, 254)).into_iter();
    for (len, budget) in cases.chain([(70, 3), (63, 0), (64, 0), (129, 0), (260, 0), (530, 0)]) {
        for _ in 0..3 {
            let grammar = random_grammar(&mut random).grammar();
            let (form, lattice) = (grammar.normal_form(), random_lattice(&mut random, len, grammar.terminal_count()));
            let fill = |kernel| Tensor::fill_with(kernel, form, &lattice, budget, &Deadline::default()).unwrap();
            let tensors: Vec<Tensor> = Kernel::available().map(fill).collect();
            for (symbol, start) in itertools::iproduct!((0..form.symbol_count() as u32).map(Symbol), 0..=len) {
                for span in 0..=len - start {
                    let expected = tensors[0].cost(symbol, start, span);
                    assert!(tensors[1..].iter().all(|tensor| tensor.cost(symbol, start, span) == expected));
                }
            }
        }
    }
}
