//! Telling the caller how far training has come.

/// How far a stage of training has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What is being done.
    pub stage: &'static str,
    /// The steps finished.
    pub done: usize,
    /// The steps in the stage.
    pub total: usize,
}

impl Progress {
    /// The start of a stage of one step.
    pub fn starting(stage: &'static str) -> Self {
        Self { stage, done: 0, total: 1 }
    }
}

/// Where progress goes.
pub type Report<'a> = &'a (dyn Fn(Progress) + Sync);
