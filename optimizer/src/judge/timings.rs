//! Reading the rounds of a race. Only times from one round are compared, since the machine's pace drifts between rounds.

/// Times within this ratio cannot be told apart by the clock.
const TIE: f64 = 1.025;

/// The position of the least value.
pub fn least(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i)
}

/// The first of the times that cannot be told from the least. Given in a fixed order, near ties always end alike.
pub fn first_of_the_fastest(times: &[f64]) -> usize {
    let fastest = times[least(times.iter().copied())];
    times.iter().position(|&time| time <= TIE * fastest).unwrap_or(0)
}

/// The median of some values; of an even number, the mean of the middle two.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

/// Each heat's time: its median over the rounds, at the machine's median pace.
pub fn typical(rounds: &[Vec<f64>]) -> Vec<f64> {
    // Against the round's own mean, so that one heat's bad luck does not shift all the others.
    let mean = |round: &Vec<f64>| libm::exp(round.iter().map(|&ns| libm::log(ns)).sum::<f64>() / round.len() as f64);
    let means: Vec<f64> = rounds.iter().map(mean).collect();
    let share = |heat: usize| median(rounds.iter().zip(&means).map(|(round, mean)| round[heat] / mean).collect());
    let pace = median(means.clone());
    (0..rounds[0].len()).map(|heat| pace * share(heat)).collect()
}

/// How far the second heat's ratio to the first moved: the middle half of the rounds lie within this factor.
pub fn unsteadiness(rounds: &[Vec<f64>]) -> f64 {
    let mut ratios: Vec<f64> = rounds.iter().map(|round| round[1] / round[0]).collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ratios.len() * 3 / 4] / ratios[ratios.len() / 4]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_spell_of_the_machine_changes_no_ratio() {
        let rounds: Vec<Vec<f64>> =
            [1.0, 3.0, 3.0, 1.0, 9.0].map(|pace| vec![40.0 * pace, 10.0 * pace, 20.0 * pace]).into();
        assert!(typical(&rounds).iter().zip([120.0, 30.0, 60.0]).all(|(ns, expected)| (ns - expected).abs() < 1e-9));
        assert_eq!(unsteadiness(&rounds), 1.0);
        assert_eq!(unsteadiness(&[vec![1.0, 1.0], vec![1.0, 1.0], vec![1.0, 2.0], vec![1.0, 2.0]]), 2.0);
    }

    #[test]
    fn a_near_tie_goes_to_the_first() {
        assert_eq!([[10.2, 10.0, 12.0], [11.0, 10.2, 10.0]].map(|times| first_of_the_fastest(&times)), [0, 1]);
    }
}
