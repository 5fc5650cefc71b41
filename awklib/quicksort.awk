# quicksort(data, left, right, less_than) sorts data[left] to data[right]. less_than is the name of a function of two values.

function quicksort(data, left, right, less_than,    pivot, low, high)
{
    left += 0
    right += 0
    while (left < right) {
        pivot = data[int((left + right) / 2)]
        low = left
        high = right
        while (low <= high) {
            while (low < right && _quicksort_before(data[low], pivot, less_than))
                low++
            while (high > left && _quicksort_before(pivot, data[high], less_than))
                high--
            if (low <= high)
                quicksort_swap(data, low++, high--)
        }
        # Recursion on the smaller side alone keeps the stack shallow.
        if (high - left < right - low) {
            quicksort(data, left, high, less_than)
            left = low
        } else {
            quicksort(data, low, right, less_than)
            right = high
        }
    }
}

function quicksort_swap(data, i, j,    held)
{
    held = data[i]
    data[i] = data[j]
    data[j] = held
}

# less_than may also be true of equal values, as one that sorts downwards with >= is.
function _quicksort_before(a, b, less_than)
{
    return @less_than(a, b) && !@less_than(b, a)
}
