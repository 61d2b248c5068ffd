//! Choosing which candidate to compile or time next.
//!
//! Candidates compete in groups. A family has up to two: the candidates whose output is shorter
//! than the message, and the others. The groups get equal shares of the compile time.
//!
//! Within a group the choice is best-first. Each untried candidate gets an optimistic estimate of
//! its time: the cost model's figure, scaled by the model's error on the most similar kernel that
//! has been timed, and then reduced by a discount for uncertainty. The discount grows with the
//! distance from the nearest kernel that has been tried. The candidate with the lowest estimate is
//! compiled next, unless even that estimate is slower than the group's best measured time. Once a
//! kernel has compiled, the same parameters under each other schedule become candidates too.

use super::Trial;
use super::space::Candidate;
use crate::Schedule;
use std::collections::BTreeSet;
use std::time::Duration;

/// Each discount multiplies an estimated time, so a smaller number is more optimistic. This one
/// applies once per unit of [`Candidate::distance`] from the nearest kernel that was tried.
const DISCOUNT_PER_STEP: f64 = 0.93;
/// The limit of that discount.
const DEEPEST_STEP_DISCOUNT: f64 = 0.7;
/// The discount if no comparable kernel was tried.
const DISCOUNT_FOR_NEW_KIND: f64 = 0.55;
/// The discount for another schedule, relative to the default schedule's measured time.
const DISCOUNT_FOR_SCHEDULE: f64 = 0.75;
/// A further discount that applies if time is left after all promising candidates were tried.
const SPARE_TIME_DISCOUNT: f64 = 0.7;
/// Another process on the same core can halve a speed, so a kernel is timed again while its time is
/// within this factor of the best.
const NOISE: f64 = 2.2;
const ENOUGH_SAMPLES: usize = 32;
const FINALISTS: usize = 4;
/// A non-default schedule wins only if its time is less than this share of the best time under a
/// default schedule.
const FORCED_SCHEDULE_RATIO: f64 = 0.95;
/// A kernel with a higher compile cost counts as large. It gets a fixed time limit, so that it
/// cannot use up the other families' time.
const LARGE_COMPILE_COST: f64 = 3.0;
/// A small kernel gets the same limit, or this multiple of its expected compile time if that is more.
const COMPILE_TIME_MARGIN: f64 = 2.0;

/// Everything that is known about the candidates. `P` is a compiled program.
pub(super) struct Candidates<P> {
    entries: Vec<Entry<P>>,
    groups: Vec<Group>,
    /// The estimated cost of all finished compilations, and the seconds that they took.
    compiled: (f64, f64),
    extra_discount: f64,
}

struct Group {
    family: &'static str,
    shortens: bool,
    /// The seconds spent on compiling, including the expected time of running compilations.
    spent: f64,
    /// Kernels with this compile cost or more are skipped. It is half the lowest compile cost that
    /// has timed out in this group, or infinite if none has.
    compile_cost_limit: f64,
}

struct Entry<P> {
    candidate: Candidate,
    trial: Trial,
    group: usize,
    /// If this entry forces a schedule: the entry with the same parameters and the default one.
    default: Option<usize>,
    state: State<P>,
    /// The best time so far.
    seconds: Option<f64>,
    samples: usize,
}

enum State<P> {
    Untried,
    Compiling { expected_seconds: f64 },
    Compiled(P),
    TimedOut,
}

impl<P> Entry<P> {
    fn new(candidate: Candidate, trial: Trial, group: usize, default: Option<usize>) -> Self {
        Self { candidate, trial, group, default, state: State::Untried, seconds: None, samples: 0 }
    }

    fn is_untried(&self) -> bool {
        matches!(self.state, State::Untried)
    }
}

/// The item with the lowest score.
fn lowest<T>(items: impl Iterator<Item = (T, f64)>) -> Option<(T, f64)> {
    items.min_by(|a, b| a.1.total_cmp(&b.1))
}

impl<P> Candidates<P> {
    pub(super) fn new(candidates: Vec<Candidate>, message_bytes: usize) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let entry = |candidate: Candidate| {
            let (family, shortens) = (candidate.family.name(), candidate.shortens);
            let found = groups.iter().position(|it| (it.family, it.shortens) == (family, shortens));
            let group = found.unwrap_or_else(|| {
                groups.push(Group {
                    family,
                    shortens,
                    spent: 0.0,
                    compile_cost_limit: f64::INFINITY,
                });
                groups.len() - 1
            });
            Entry::new(candidate, Trial::new(candidate.family, None, message_bytes), group, None)
        };
        let entries = candidates.into_iter().map(entry).collect();
        Self { entries, groups, compiled: (0.0, 0.0), extra_discount: 1.0 }
    }

    /// From now on, less promising candidates are tried too.
    pub(super) fn widen(&mut self) {
        self.extra_discount = SPARE_TIME_DISCOUNT;
    }

    pub(super) fn group_count(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn compiled_count(&self) -> usize {
        self.entries.iter().filter(|entry| matches!(entry.state, State::Compiled(_))).count()
    }

    pub(super) fn timed_count(&self) -> usize {
        self.times().count()
    }

    fn times(&self) -> impl Iterator<Item = (&Entry<P>, f64)> {
        self.entries.iter().filter_map(|entry| Some((entry, entry.seconds?)))
    }

    /// Whether a kernel of the group `rival` can replace a slower kernel of `group`. A kernel that
    /// does not shorten the message cannot replace one that does.
    fn can_replace(&self, rival: usize, group: usize) -> bool {
        let (rival, group) = (&self.groups[rival], &self.groups[group]);
        rival.family == group.family && (rival.shortens || !group.shortens)
    }

    /// The entry to beat in `group`, and its time.
    fn leader(&self, group: usize) -> Option<(&Entry<P>, f64)> {
        lowest(self.times().filter(|(entry, _)| self.can_replace(entry.group, group)))
    }

    /// The untried entries of `group` that may beat its leader, with their optimistic estimates.
    fn promising(&self, group: usize) -> impl Iterator<Item = (usize, f64)> {
        let (leader, family) = (self.leader(group), self.groups[group].family);
        let tried: Vec<&Entry<P>> = (self.entries.iter())
            .filter(|entry| matches!(entry.state, State::Compiling { .. } | State::Compiled(_)))
            .filter(|entry| entry.default.is_none() && entry.trial.family.name() == family)
            .collect();
        let optimistic_time = move |entry: &Entry<P>| {
            if let Some(default) = entry.default.map(|index| &self.entries[index]) {
                let is_duplicate = default.trial.generated_schedule() == entry.trial.schedule;
                return Some(default.seconds.filter(|_| !is_duplicate)? * DISCOUNT_FOR_SCHEDULE);
            }
            let distance = |other: &Entry<P>| entry.candidate.distance(&other.candidate);
            let similar: Vec<_> =
                tried.iter().filter_map(|&it| Some((it, distance(it)?))).collect();
            let similar = || similar.iter().copied();
            let nearest_timed = lowest(similar().filter(|(other, _)| other.seconds.is_some()));
            let seconds_per_cycle = nearest_timed
                .or(leader)
                .and_then(|(other, _)| Some(other.seconds? / other.candidate.estimate.cycles));
            let discount = lowest(similar()).map_or(DISCOUNT_FOR_NEW_KIND, |(_, steps)| {
                DISCOUNT_PER_STEP.powf(steps).max(DEEPEST_STEP_DISCOUNT)
            });
            Some(entry.candidate.estimate.cycles * seconds_per_cycle.unwrap_or(1.0) * discount)
        };
        (self.entries.iter().enumerate())
            .filter(move |(_, entry)| entry.group == group && entry.is_untried())
            .filter_map(move |(index, entry)| Some((index, optimistic_time(entry)?)))
            .filter(move |(_, time)| {
                leader.is_none_or(|(_, best)| time * self.extra_discount < best)
            })
    }

    /// Whether every promising candidate has been compiled and timed.
    pub(super) fn is_exhausted(&self) -> bool {
        self.entries.iter().all(|entry| entry.is_untried() || entry.seconds.is_some())
            && (0..self.groups.len()).all(|group| self.promising(group).next().is_none())
    }

    /// Picks the most promising entry of the group that has had the least compile time, and marks it
    /// as compiling. Returns its index, its trial and the time limit for compiling it.
    pub(super) fn start_next(
        &mut self,
        time_left: Duration,
        limit_for_large: Duration,
    ) -> Option<(usize, Trial, Duration)> {
        let (cost_so_far, seconds_so_far) = self.compiled;
        let seconds_per_cost = if cost_so_far > 0.0 { seconds_so_far / cost_so_far } else { 1.0 };
        let cost = |index: usize| self.entries[index].candidate.estimate.compile_cost;
        let expected = |index| cost(index) * seconds_per_cost;
        let limit = |index| {
            let generous = Duration::from_secs_f64(COMPILE_TIME_MARGIN * expected(index));
            match cost(index) > LARGE_COMPILE_COST {
                true => time_left.min(limit_for_large),
                // Until a kernel has compiled, a slow compiler looks the same as a stalled one.
                false if cost_so_far == 0.0 => time_left,
                false => time_left.min(limit_for_large.max(generous)),
            }
        };
        let choice = |(index, group): (usize, &Group)| {
            let fits = |&(index, _): &(usize, f64)| {
                cost(index) < group.compile_cost_limit
                    && expected(index) < limit(index).as_secs_f64()
            };
            let (entry, _) = lowest(self.promising(index).filter(fits))?;
            // Groups that have had no time yet go first, starting with the quickest to compile.
            Some((entry, if group.spent > 0.0 { group.spent } else { -1.0 / cost(entry) }))
        };
        let (index, _) = lowest(self.groups.iter().enumerate().filter_map(choice))?;
        let (expected_seconds, limit) = (expected(index), limit(index));
        let entry = &mut self.entries[index];
        entry.state = State::Compiling { expected_seconds };
        self.groups[entry.group].spent += expected_seconds;
        Some((index, entry.trial.clone(), limit))
    }

    /// Records the end of a compilation. `program` is `None` if it timed out.
    pub(super) fn finish(&mut self, index: usize, program: Option<P>, took: Duration) {
        let entry = &mut self.entries[index];
        let (group, cost) = (&mut self.groups[entry.group], entry.candidate.estimate.compile_cost);
        if let State::Compiling { expected_seconds } = entry.state {
            group.spent += took.as_secs_f64() - expected_seconds;
        }
        let Some(program) = program else {
            entry.state = State::TimedOut;
            group.compile_cost_limit = group.compile_cost_limit.min(cost / 2.0);
            return;
        };
        entry.state = State::Compiled(program);
        self.compiled = (self.compiled.0 + cost, self.compiled.1 + took.as_secs_f64());

        let Entry { candidate, group, default, trial: Trial { message_bytes, .. }, .. } = *entry;
        let schedules = Schedule::for_family(&candidate.family);
        if default.is_none() && schedules.len() > 1 {
            self.entries.extend(schedules.iter().map(|&schedule| {
                let trial = Trial::new(candidate.family, Some(schedule), message_bytes);
                Entry::new(candidate, trial, group, Some(index))
            }));
        }
    }

    pub(super) fn program(&self, index: usize) -> &P {
        match &self.entries[index].state {
            State::Compiled(program) => program,
            _ => unreachable!("only compiled entries are timed"),
        }
    }

    pub(super) fn record(&mut self, index: usize, seconds: f64) {
        let entry = &mut self.entries[index];
        entry.seconds = Some(entry.seconds.map_or(seconds, |best| best.min(seconds)));
        entry.samples += 1;
    }

    /// The timed entries of `group` that are within the noise of its leader, fastest first.
    fn near_leader(&self, group: usize) -> Vec<usize> {
        let limit = self.leader(group).map_or(0.0, |(_, best)| NOISE * best);
        let seconds = |index: usize| self.entries[index].seconds.unwrap_or(f64::INFINITY);
        let is_near = |&index: &usize| self.entries[index].group == group && seconds(index) < limit;
        let mut near: Vec<usize> = (0..self.entries.len()).filter(is_near).collect();
        near.sort_by(|&a, &b| seconds(a).total_cmp(&seconds(b)));
        near
    }

    /// The entries to time now: first the new ones, then those that noise may have held back.
    pub(super) fn needing_samples(&self) -> Vec<usize> {
        let samples = |index: usize| self.entries[index].samples;
        let is_compiled = |index: usize| matches!(self.entries[index].state, State::Compiled(_));
        let new =
            (0..self.entries.len()).filter(|&index| samples(index) == 0 && is_compiled(index));
        let near = (0..self.groups.len()).flat_map(|group| self.near_leader(group));
        let mut entries: Vec<_> =
            new.chain(near.filter(|&it| samples(it) < ENOUGH_SAMPLES)).collect();
        entries.sort_by_key(|&index| (samples(index), index));
        entries
    }

    /// The fastest few entries of each group, and the same parameters under the default schedule.
    pub(super) fn finalists(&self) -> Vec<usize> {
        let fastest = |group| self.near_leader(group).into_iter().take(FINALISTS);
        let with_default = |index: usize| [index].into_iter().chain(self.entries[index].default);
        let finalists = (0..self.groups.len()).flat_map(fastest).flat_map(with_default);
        BTreeSet::from_iter(finalists).into_iter().collect()
    }

    /// The winner of each group and its time, unless a kernel of another group replaces it.
    pub(super) fn winners(&self) -> Vec<(Trial, f64)> {
        let winner = |group: usize| {
            let rivals = self.times().filter(|(entry, _)| self.can_replace(entry.group, group));
            let ratio = |entry: &Entry<P>| entry.default.map_or(1.0, |_| FORCED_SCHEDULE_RATIO);
            let (entry, _) =
                lowest(rivals.map(|(entry, seconds)| (entry, seconds / ratio(entry))))?;
            (entry.group == group).then_some((entry.trial.clone(), entry.seconds?))
        };
        (0..self.groups.len()).filter_map(winner).collect()
    }

    /// For each family without a timed kernel, the candidate that the model prefers. It shortens
    /// the message if any of the family's candidates does.
    pub(super) fn untimed_families(&self) -> Vec<Trial> {
        let choice = |(index, group): (usize, &Group)| {
            let is_timed = self.times().any(|(entry, _)| entry.trial.family.name() == group.family);
            let is_replaced = (0..self.groups.len())
                .any(|other| other != index && self.can_replace(other, index));
            let entries = self.entries.iter().filter(|entry| entry.group == index);
            let (entry, _) = lowest(entries.map(|entry| (entry, entry.candidate.estimate.cycles)))?;
            (!is_timed && !is_replaced).then(|| entry.trial.clone())
        };
        self.groups.iter().enumerate().filter_map(choice).collect()
    }
}
