use super::{Error, Int, int};

pub fn len<T>(array: &[T]) -> Int {
    int::of(i64::try_from(array.len()).unwrap_or(i64::MAX))
}

pub fn read<T>(array: &[T], at: Int) -> Result<&T, Error> {
    array.get(index(at)?).ok_or(Error::Assumption)
}

pub fn slice<T>(array: &[T], from: Int, to: Int) -> Result<&[T], Error> {
    array.get(index(from)?..index(to)?).ok_or(Error::Assumption)
}

pub fn write<T>(mut array: Vec<T>, at: Int, element: T) -> Result<Vec<T>, Error> {
    if at == len(&array) {
        return Ok(push(array, element));
    }
    *array.get_mut(index(at)?).ok_or(Error::Assumption)? = element;
    Ok(array)
}

pub fn push<T>(mut array: Vec<T>, element: T) -> Vec<T> {
    array.push(element);
    array
}

fn index(at: Int) -> Result<usize, Error> {
    usize::try_from(int::finite(at)?).map_err(|_| Error::Assumption)
}
