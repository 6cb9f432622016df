/// Makes references equal where they name the same thing.
macro_rules! identity {
    ($reference:ty) => {
        impl PartialEq for $reference {
            fn eq(&self, other: &Self) -> bool {
                std::rc::Rc::ptr_eq(&self.0, &other.0)
            }
        }

        impl Eq for $reference {}

        impl std::hash::Hash for $reference {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::ptr::hash(std::rc::Rc::as_ptr(&self.0), state);
            }
        }
    };
}
