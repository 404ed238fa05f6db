//! The loop of single lookups that is timed.

use crate::any::Visitor;
use crate::{AnyModel, Keys, with_keys};
use rmi_opt_runtime::internal::Predict;
use rmi_opt_runtime::v1::Spec;
use rmi_opt_runtime::{Index, Key};

/// Writes the lower bound of each query, which has the table's key type.
pub type Lookups<'a> = Box<dyn Fn(Keys, &mut [usize]) + 'a>;

struct Loop<'a, K>(Spec<AnyModel<'a>>, &'a [K]);

impl<'a, K: Key + bytemuck::Pod> Visitor<'a> for Loop<'a, K> {
    type Output = Lookups<'a>;

    fn visit<M: Predict + Copy + 'a>(self, model: M) -> Lookups<'a> {
        let Spec { search, batch, table, .. } = self.0;
        let index = Index::unchecked(Spec { model, search, batch, table }, self.1);
        Box::new(move |queries, positions| {
            for (position, &query) in positions.iter_mut().zip(bytemuck::cast_slice::<u8, K>(queries.as_bytes())) {
                *position = index.lower_bound(query);
            }
        })
    }
}

/// The loop for a model. Signed and float keys share one for all models, which keeps the build short.
pub fn lookups<'a>(spec: Spec<AnyModel<'a>>, keys: Keys<'a>) -> Lookups<'a> {
    match keys {
        Keys::U32(keys) => spec.model.visit(Loop(spec, keys)),
        Keys::U64(keys) => spec.model.visit(Loop(spec, keys)),
        _ => with_keys!(keys, keys => Loop(spec, keys).visit(spec.model)),
    }
}
