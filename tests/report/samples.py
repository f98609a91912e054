HOSTILE = ["=1+1", "<b>x</b>", "</script>", r"$\frac$", "@home", "İzmir"]
