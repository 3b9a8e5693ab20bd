foreach(subject bristol options slips values)
  quintet_script_test(inputs_${subject} ${subject}_test.py)
endforeach()
