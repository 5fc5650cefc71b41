# walk_array(arr, name) prints each scalar in an array of arrays as "name[i][j] = value".

function walk_array(arr, name,    key, path)
{
    for (key in arr) {
        path = name "[" key "]"
        if (!isarray(arr[key]))
            printf "%s = %s\n", path, arr[key]
        else
            walk_array(arr[key], path)
    }
}
