foreach(subject commands failures inspection manual saving)
  quintet_script_test(cli_${subject} ${subject}_test.py)
endforeach()
