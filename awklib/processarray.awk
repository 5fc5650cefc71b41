# process_array(arr, name, process, do_arrays) calls the function named process with "name[i][j]" and the value of each scalar
# in an array of arrays. If do_arrays is true, the function also gets each subarray, before its elements.

function process_array(arr, name, process, do_arrays,    key, path)
{
    for (key in arr) {
        path = name "[" key "]"
        if (do_arrays || !isarray(arr[key]))
            @process(path, arr[key])
        if (isarray(arr[key]))
            process_array(arr[key], path, process, do_arrays)
    }
}
